#pragma once

#include <complex>
#include <concepts>
#include <optional>
#include <string_view>

namespace s3q {

/// A layer potential. docs/accuracy.md gives the integrands.
class Kernel {
 public:
  /// σ / (4πR).
  static Kernel laplace_single();
  /// σ (r·n) / (4πR³), for r = x - y and the outward normal n.
  static Kernel laplace_double();
  /// σ exp(iκR) / (4πR), for a κ that is not negative.
  static Kernel helmholtz_single(double wavenumber);
  /// σ (1 - iκR) exp(iκR) (r·n) / (4πR³).
  static Kernel helmholtz_double(double wavenumber);
  /// For a lossy medium. Neither part of the wavenumber may be negative, so that exp(iκR) does not grow.
  static Kernel helmholtz_single(std::complex<double> wavenumber);
  /// The double layer in a lossy medium.
  static Kernel helmholtz_double(std::complex<double> wavenumber);
  /// σ exp(-κR) / (4πR), for a κ that is not negative.
  static Kernel yukawa_single(double wavenumber);
  /// σ (1 + κR) exp(-κR) (r·n) / (4πR³).
  static Kernel yukawa_double(double wavenumber);
  /// The Stokeslet, (σ/R + r (r·σ)/R³) / (8π).
  static Kernel stokes_single();
  /// The stresslet, 3 r (r·σ)(r·n) / (4πR⁵).
  static Kernel stokes_double();
  /// By a name such as "stokes-double", in any letter case. Only the wave kernels take a wavenumber.
  static Kernel from_name(std::string_view name, std::optional<double> wavenumber = std::nullopt);

  /// The same with a complex wavenumber, which only Helmholtz takes. As a template, it leaves a real number
  /// to the other.
  template <std::same_as<std::complex<double>> Complex>
  static Kernel from_name(std::string_view name, Complex wavenumber) {
    return named(name, wavenumber);
  }

  /// As from_name takes it, in lower case. The text lasts forever.
  std::string_view name() const;
  /// The real part. It is 0 for Laplace and Stokes.
  double wavenumber() const { return wavenumber_.real(); }
  /// With its imaginary part, which only Helmholtz has.
  std::complex<double> complex_wavenumber() const { return wavenumber_; }
  /// Of the density at a node and the potential at a target: 3 for Stokes, else 1.
  int components() const;
  /// Whether densities and results are complex, as for Helmholtz.
  bool is_complex() const;

 private:
  Kernel(int index, std::complex<double> wavenumber) : index_(index), wavenumber_(wavenumber) {}
  static Kernel named(std::string_view name, std::optional<std::complex<double>> wavenumber);

  int index_;
  std::complex<double> wavenumber_;
};

}  // namespace s3q
