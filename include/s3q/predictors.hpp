#pragma once

#include "s3q/plan.hpp"

namespace s3q {

/// Two errors of a rule with Gauss-Legendre nodes on an interval of θ.
struct PanelErrors {
  double quadrature;     ///< of Gauss-Legendre quadrature
  double interpolation;  ///< of interpolation at its nodes
};

/// Errors of quadrature rules, predicted without applying them. All are absolute. Copies share their data.
///
/// `plain_rule` and `panel` are the library's own predictors. They are for a component of the potential, and
/// lean high. `plain_rule_estimate` and `branch_cut` are the paper's, which aim at the error itself and may
/// fall a little short.
class Predictors {
 public:
  /// For this density or, with none, for any whose samples are at most 1.
  Predictors(const Scene& scene, const Kernel& kernel, std::span<const double> density = {});
  /// The same for a Helmholtz kernel.
  Predictors(const Scene& scene, const Kernel& kernel, std::span<const std::complex<double>> density);

  /// Bounds the error of the plain rule on the scene's nodes, summed over all bodies.
  double plain_rule(const Vector3& target) const;

  /// Bounds the errors of Gauss-Legendre on the exact ring integrals, and of the polar singularity swap,
  /// which is infinite where the swap does not apply. The order is from 2 to 64, and the interval lies within
  /// one patch.
  PanelErrors panel(std::int64_t body, double first_theta, double last_theta, int order,
                    const Vector3& target) const;

  /// Sorgentone and Tornberg's estimate of what `plain_rule` bounds, at each of the targets x, y, z in turn.
  /// It holds where the grid resolves the density, the shape and the wave. With no density, it is for samples
  /// that are all 1.
  std::vector<double> plain_rule_estimate(std::span<const double> targets) const;
  /// The same at one target.
  double plain_rule_estimate(const Vector3& target) const;

  /// The paper's estimates for its factor Λ, which has no kernel and no density: the error of Gauss-Legendre
  /// on ∫ Λ dθ, and the largest error of interpolating Λ. The order is from 2 to 64, and the interval lies
  /// within one piece of a body that meets its axis.
  std::vector<PanelErrors> branch_cut(std::int64_t body, double first_theta, double last_theta, int order,
                                      std::span<const double> targets) const;
  /// The same at one target.
  PanelErrors branch_cut(std::int64_t body, double first_theta, double last_theta, int order,
                         const Vector3& target) const;

  /// Shares the data. There is no move, which would leave an empty object.
  Predictors(const Predictors&) = default;
  /// Shares the data.
  Predictors& operator=(const Predictors&) = default;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace s3q
