// A closed curve in space with its density, as trigonometric series in a parameter of period 2π.
#pragma once

#include <complex>
#include <optional>
#include <span>

#include "host/numerics/matrix.hpp"
#include "s3q/geometry.hpp"

namespace s3q::host {

struct CurveSamples {
  std::vector<Vector3> points, tangents;
  std::vector<double> speeds;     // in the curve's unit
  std::vector<double> strengths;  // those times the density
};

class ClosedCurve {
 public:
  ClosedCurve(std::span<const double> points, std::span<const double> density);

  // A power of two near its size.
  double unit() const { return unit_; }
  // Its largest distance from the origin, in that unit.
  double coordinate_bound() const { return coordinate_bound_; }
  double largest_density() const { return largest_density_; }
  int last_mode() const { return static_cast<int>(modes_.cols() / 2) - 1; }

  // At equispaced values of the parameter, which must hold all modes. The density is over its largest sample.
  CurveSamples sample(int count) const;
  // A root of R² near a real value of the parameter, by Newton's method.
  std::optional<std::complex<double>> root(const Vector3& target, double guess) const;

 private:
  struct Offset {
    std::complex<double> squared, along, speed_squared;  // d · d, d · γ' and γ' · γ', with d = γ - target
  };
  Offset offset(const Vector3& target, std::complex<double> t) const;

  double unit_ = 1, coordinate_bound_ = 0, largest_density_;
  Matrix modes_;  // a row for x, y, z and the density, in the layout of ring_modes.hpp
};

}  // namespace s3q::host
