// The generating curve at complex parameters, where the singularities of a ring integral lie.
#pragma once

#include <functional>

#include "host/geometry/profile.hpp"
#include "host/numerics/cosine_series.hpp"

namespace s3q::host {

using ComplexParameter = std::complex<double>;

// The point of the Bernstein ellipse at a given angle.
ComplexParameter ellipse_point(double radius, double angle);

// The radius ϱ of the Bernstein ellipse through t.
double bernstein_radius(ComplexParameter t);

// The ξ = t + √(t² - 1) outside the unit circle, whose modulus is ϱ.
std::complex<double> bernstein_point(ComplexParameter t);

// Z = height + i radius.
inline std::complex<double> curve_point(const Continuation& point) {
  return point.height + std::complex<double>(0, 1) * point.radius;
}

// The squared speed Z' Z*', where Z* = height - i radius.
inline std::complex<double> speed_squared(const Continuation& point) {
  return point.height_slope * point.height_slope + point.radius_slope * point.radius_slope;
}

// The squared distance within the meridian plane: D₋ for a target, and D₊ for its mirror image in the axis.
inline std::complex<double> gap_squared(const Continuation& point, const math::Point& target) {
  return (point.height - target.re) * (point.height - target.re) +
         (point.radius - target.im) * (point.radius - target.im);
}

// A profile's local polynomials hold only near the real axis. A short cosine series holds everywhere, so it
// takes their place where the shape has one.
class ComplexProfile {
 public:
  explicit ComplexProfile(const Profile& profile);

  const Profile& real() const { return *profile_; }
  Continuation at(int piece, std::complex<double> theta) const;

 private:
  const Profile* profile_;
  Series height_, across_;  // the radius is across(θ) sin θ. Both are empty if there is no short series
};

// A stretch of it, in the stretch's own t. Lengths are in the profile's unit.
class ComplexPanel {
 public:
  ComplexPanel(const ComplexProfile& profile, const Stretch& stretch);

  const Stretch& stretch() const { return stretch_; }
  std::complex<double> theta(ComplexParameter t) const {
    return stretch_.theta.high + stretch_.half_angle.high * t;
  }
  Continuation at(ComplexParameter t) const;  // with slopes in t

  // Zeros come in conjugate pairs. Each list has one of a pair, in the upper half-plane.
  std::vector<ComplexParameter> roots(const math::Point& target) const;  // of gap_squared
  const std::vector<ComplexParameter>& speed_zeros() const { return speed_zeros_; }
  const std::vector<ComplexParameter>& radius_zeros() const { return radius_zeros_; }

  // Newton's method. A function gives its step, the value over the slope.
  using NewtonStep = std::function<std::complex<double>(ComplexParameter t, const Continuation& point)>;
  std::optional<ComplexParameter> zero_from(ComplexParameter start, const NewtonStep& step) const;

 private:
  std::vector<ComplexParameter> zeros(const NewtonStep& step) const;

  const ComplexProfile* profile_;
  Stretch stretch_;
  std::vector<ComplexParameter> starts_, speed_zeros_, radius_zeros_;
};

}  // namespace s3q::host
