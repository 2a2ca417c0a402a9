#pragma once

#include <optional>
#include <string_view>

namespace s3q {

/// A layer potential. docs/accuracy.md gives the integrands.
class Kernel {
 public:
  static Kernel laplace_single();
  static Kernel laplace_double();
  static Kernel helmholtz_single(double wavenumber);
  static Kernel helmholtz_double(double wavenumber);
  static Kernel yukawa_single(double wavenumber);
  static Kernel yukawa_double(double wavenumber);
  static Kernel stokes_single();
  static Kernel stokes_double();
  /// By a name such as "stokes-double", in any letter case. Only the wave kernels take a wavenumber.
  static Kernel from_name(std::string_view name, std::optional<double> wavenumber = std::nullopt);

  std::string_view name() const;
  /// 0 for Laplace and Stokes.
  double wavenumber() const { return wavenumber_; }
  /// Of the density at a node and the potential at a target: 3 for Stokes, else 1.
  int components() const;
  bool is_complex() const;

 private:
  Kernel(int index, double wavenumber) : index_(index), wavenumber_(wavenumber) {}
  int index_;
  double wavenumber_;
};

}  // namespace s3q
