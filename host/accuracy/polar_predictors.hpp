// The quadrature and interpolation error predictors for a stretch of θ, for the whole ring integral.
//
// A rule's error falls with the Bernstein radius ϱ of the nearest polar root, and the root lies within
// ϱ exactly when the target lies in the image of that ellipse under the curve. So each predictor is
// solved once a stretch for the radius that meets the tolerance, and a target is then only tested
// against that image. This sees every root, wherever it comes from.
#pragma once

#include <optional>

#include "host/accuracy/complex_curve.hpp"
#include "host/accuracy/density_spectrum.hpp"

namespace s3q::host {

class PolarPredictor {
 public:
  PolarPredictor(const ErrorBudget& budget, const DensitySpectrum& spectrum, const Stretch& stretch);

  const math::Point& centre() const { return centre_; }

  // Of Gauss-Legendre, with no root inside the ellipse of this radius.
  double quadrature_error(int order, double radius) const;
  // The smallest radius at which that is within the budget's share, if there is one up to `largest`.
  std::optional<double> critical_radius(int order, double largest) const;

  // Of the polar swap, for any target within `target_distance` of the centre; infinite if it does not apply.
  double interpolation_error(int order, double target_distance) const;
  // The curve for the swap, if the swap keeps the tolerance for all those targets.
  std::optional<math::LocalCurve> swap_curve(int order, double target_distance) const;

  // Z(t) - Z(0).
  math::Point offset(std::complex<double> t) const;
  // On a stretch that spans several of the profile's expansions, the points of the upper half of an ellipse
  // over each.
  std::vector<std::complex<double>> feature_points(double radius) const;
  // Z(t) - Z(0) at points all around an ellipse.
  std::vector<math::Point> image(double radius) const;

  static constexpr double kLargestRadius = 8;

 private:
  Continuation continued(std::complex<double> t) const;
  double patch_radius(double radius) const;
  double geometric_growth(double radius) const;
  double singular_size(int order) const;
  double swap_growth(const math::LocalCurve& curve, double radius, double target_distance) const;
  double largest_ratio(const math::LocalCurve& curve, double disc_radius, double target_distance) const;
  bool swap_is_stable(const math::LocalCurve& curve, double target_distance) const;

  const ErrorBudget& budget_;
  const DensitySpectrum& spectrum_;
  Stretch stretch_;
  math::Point centre_;
  std::optional<math::LocalCurve> curve_;  // if one polynomial serves the whole stretch
  double area_element_ = 0, half_length_ = 0, least_speed_ = math::kHuge;
};

}  // namespace s3q::host
