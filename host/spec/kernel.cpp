#include "s3q/kernel.hpp"

#include <algorithm>
#include <cctype>

#include "host/spec/kernel_names.hpp"
#include "host/support/fail.hpp"
#include "kernels/math/pde/table.hpp"

namespace s3q {

namespace {

using math::AllKernels;

void check_wavenumber(const math::KernelTraits& traits, std::complex<double> wavenumber) {
  const double real = wavenumber.real();
  const double imaginary = wavenumber.imag();
  host::require(imaginary == 0 || math::oscillates(traits.wave), "the wavenumber of ", traits.name,
                " must be real; Helmholtz takes a complex one");
  host::require(std::isfinite(real) && real >= 0,
                imaginary == 0 ? "the wavenumber" : "the wavenumber's real part",
                " must be zero or positive, not ", real);
  host::require(std::isfinite(imaginary), "the wavenumber's imaginary part must be finite, not ", imaginary);
  host::require(imaginary >= 0, "the wavenumber's imaginary part is ", imaginary,
                ", so the wave exp(ikR) would grow; for the convention exp(-ikR), conjugate the wavenumber, "
                "the density and the result");
}

int index_of(std::string_view name) {
  const auto same_letter = [](unsigned char given, char known) { return std::tolower(given) == known; };
  std::string known_names;
  for (int index = 0; index < static_cast<int>(AllKernels::kTraits.size()); ++index) {
    const math::KernelTraits& traits = AllKernels::kTraits[index];
    if (traits.is_derivative() || traits.wave == math::Wave::kDamped) continue;
    if (std::ranges::equal(name, std::string_view(traits.name), same_letter)) return index;
    known_names += (index == 0 ? "" : ", ") + std::string(traits.name);
  }
  host::fail(ErrorCode::kInvalidArgument, "unknown kernel '", name, "'; the kernels are ", known_names);
}

}  // namespace

bool host::takes_wavenumber(std::string_view kernel) {
  return AllKernels::kTraits[index_of(kernel)].wave != math::Wave::kNone;
}

Kernel Kernel::laplace_single() { return from_name("laplace-single"); }
Kernel Kernel::laplace_double() { return from_name("laplace-double"); }
Kernel Kernel::helmholtz_single(double wavenumber) { return from_name("helmholtz-single", wavenumber); }
Kernel Kernel::helmholtz_double(double wavenumber) { return from_name("helmholtz-double", wavenumber); }
Kernel Kernel::helmholtz_single(std::complex<double> wavenumber) {
  return named("helmholtz-single", wavenumber);
}
Kernel Kernel::helmholtz_double(std::complex<double> wavenumber) {
  return named("helmholtz-double", wavenumber);
}
Kernel Kernel::yukawa_single(double wavenumber) { return from_name("yukawa-single", wavenumber); }
Kernel Kernel::yukawa_double(double wavenumber) { return from_name("yukawa-double", wavenumber); }
Kernel Kernel::stokes_single() { return from_name("stokes-single"); }
Kernel Kernel::stokes_double() { return from_name("stokes-double"); }

Kernel Kernel::from_name(std::string_view name, std::optional<double> wavenumber) {
  return named(name, wavenumber);
}

Kernel Kernel::named(std::string_view name, std::optional<std::complex<double>> wavenumber) {
  const int index = index_of(name);
  const math::KernelTraits& traits = AllKernels::kTraits[index];
  if (traits.wave == math::Wave::kNone) {
    host::require(!wavenumber, "the kernel ", traits.name, " takes no wavenumber");
    return {index, 0};
  }
  if (!wavenumber) host::fail(ErrorCode::kInvalidArgument, "the kernel ", traits.name, " needs a wavenumber");
  check_wavenumber(traits, *wavenumber);
  return {index, *wavenumber};
}

std::string_view Kernel::name() const { return AllKernels::kTraits[index_].name; }

int Kernel::components() const { return is_complex() ? 1 : AllKernels::kTraits[index_].inputs; }

bool Kernel::is_complex() const { return AllKernels::kTraits[index_].wave == math::Wave::kOscillating; }

}  // namespace s3q
