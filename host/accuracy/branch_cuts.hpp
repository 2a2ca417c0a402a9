// Errors as integrals along branch cuts (Krantz and Tornberg, section 5).
//
// The error of Gauss-Legendre, or of interpolation at its nodes, is a contour integral around the panel.
// Pushed outward, the contour catches on the singularities of the integrand, and wraps a cut that leaves each
// one along t(s) = (ξs + 1/(ξs)) / 2, for s from 1. On such a cut the rule's remainder function falls as a
// power of s, so a few nodes give the integral of the jump across it.
#pragma once

#include "host/accuracy/complex_curve.hpp"
#include "host/accuracy/density_spectrum.hpp"
#include "s3q/predictors.hpp"

namespace s3q::host {

// The roots of D₋ and of D₊.
struct TargetRoots {
  TargetRoots(const ComplexPanel& panel, const math::Point& target)
      : direct(panel.roots(target)), mirrored(panel.roots(conj(target))) {}

  std::vector<ComplexParameter> all() const;

  std::vector<ComplexParameter> direct, mirrored;
};

// The paper's two estimates, for its factor Λ = 2√a / (√D₋ + √D₊) with a = r / sin θ. The first is of ∫ Λ dθ.
PanelErrors factor_errors(const ComplexPanel& panel, int order, const math::Point& target);

// The same method for the whole ring integral of a scalar single layer, with the density and the wave. All
// its singularities are integrable, so the cuts give far less than a bound on an ellipse. Other kernels have
// poles.
class SingleLayerCuts {
 public:
  SingleLayerCuts(const ErrorBudget& budget, const DensitySpectrum& spectrum, const ComplexPanel& panel);

  // Infinite if the curve cannot be continued far enough.
  double quadrature_error(int order, const math::Point& target, const TargetRoots& roots) const;
  double swap_error(int order, const math::Point& target, const TargetRoots& roots) const;

 private:
  double jump_size(ComplexParameter t, const math::Point& target) const;

  const ErrorBudget& budget_;
  const DensitySpectrum& spectrum_;
  ComplexPanel panel_;
};

}  // namespace s3q::host
