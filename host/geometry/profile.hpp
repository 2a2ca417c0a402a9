// The generating curve Z(θ) = height + i radius of a shape, as a trigonometric polynomial.
#pragma once

#include <complex>
#include <vector>

#include "host/numerics/cosine_series.hpp"
#include "kernels/math/panels/roots.hpp"

namespace s3q::host {

using Extended = math::Complex<long double>;

inline math::Point rounded(const Extended& z) {
  return {static_cast<double>(z.re), static_cast<double>(z.im)};
}
inline Extended extended(const math::Point& z) { return {z.re, z.im}; }

inline math::PrecisePoint precise(const Extended& z) {
  const math::Point high = rounded(z);
  return {high, rounded(z - extended(high))};
}

struct CurvePoint {
  Extended position, slope;
};

// The curve continued to a complex angle.
struct Continuation {
  std::complex<double> height, radius, height_slope, radius_slope;
};

// All lengths but unit() are in that unit, the power of two nearest the largest ring radius.
class Profile {
 public:
  // From the cosine series of a(θ) and b(θ).
  Profile(const Series& a, const Series& b);

  double unit() const { return unit_; }
  double size() const { return size_; }      // the largest ring radius
  double extent() const { return extent_; }  // the largest distance from the centre
  double area() const { return area_; }
  double least_speed() const { return least_speed_; }  // of |Z'|
  int terms() const { return static_cast<int>(height_.size()); }

  bool is_spheroid() const { return terms() == 2; }
  double across() const { return static_cast<double>(radius_[1]); }
  double along() const { return static_cast<double>(height_[1]); }
  const std::vector<math::RootSeed>& seeds() const { return seeds_; }

  CurvePoint at(long double theta) const;
  // The position is Z(θ + δ) - Z(θ), to full relative accuracy.
  CurvePoint step(long double theta, long double delta) const;
  Continuation continued(std::complex<double> theta) const;

  // The Taylor polynomial of Z(θ + half_angle · t), with all kMaxCurveDegree terms.
  math::LocalCurve taylor(long double theta, long double half_angle) const;
  // Whether that polynomial is exact to rounding for |t| <= disc_radius. If so, drops the terms it does not
  // need.
  bool trim(math::LocalCurve& curve, double half_angle, double disc_radius) const;

 private:
  void add_seeds(long double theta, long double half_angle);

  Series height_, radius_;  // the coefficients of cos jθ and sin jθ
  std::vector<math::Point> rounded_terms_;
  std::vector<math::RootSeed> seeds_;
  double unit_ = 1, size_ = 0, extent_ = 0, area_ = 0, least_speed_ = math::kHuge;
};

// Σ |a_j| radius^j over j >= first, and its derivative in the radius: bounds for Z(t) - Z(0) and Z'(t).
struct Majorant {
  double value, slope;
};
Majorant majorant(const math::LocalCurve& curve, double radius, int first);

}  // namespace s3q::host
