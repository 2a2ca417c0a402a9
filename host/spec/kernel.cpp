#include "s3q/kernel.hpp"

#include <algorithm>
#include <cctype>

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

}  // namespace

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
  const auto same_letter = [](unsigned char given, char known) { return std::tolower(given) == known; };
  std::string known_names;
  for (int index = 0; index < static_cast<int>(AllKernels::kTraits.size()); ++index) {
    const math::KernelTraits& traits = AllKernels::kTraits[index];
    if (traits.is_derivative() || traits.wave == math::Wave::kDamped) continue;
    known_names += (index == 0 ? "" : ", ") + std::string(traits.name);
    if (!std::ranges::equal(name, std::string_view(traits.name), same_letter)) continue;
    if (traits.wave == math::Wave::kNone) {
      host::require(!wavenumber, "the kernel ", traits.name, " takes no wavenumber");
      return {index, 0};
    }
    if (!wavenumber)
      host::fail(ErrorCode::kInvalidArgument, "the kernel ", traits.name, " needs a wavenumber");
    check_wavenumber(traits, *wavenumber);
    return {index, *wavenumber};
  }
  host::fail(ErrorCode::kInvalidArgument, "unknown kernel '", name, "'; the kernels are ", known_names);
}

std::string_view Kernel::name() const { return AllKernels::kTraits[index_].name; }

int Kernel::components() const { return is_complex() ? 1 : AllKernels::kTraits[index_].inputs; }

bool Kernel::is_complex() const { return AllKernels::kTraits[index_].wave == math::Wave::kOscillating; }

}  // namespace s3q
