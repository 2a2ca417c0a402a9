#pragma once

#include "s3q/plan.hpp"

namespace s3q {

struct PanelErrors {
  double quadrature;     ///< of Gauss-Legendre in θ on the exact ring integrals
  double interpolation;  ///< of the polar singularity swap; infinite where the swap does not apply
};

/// The estimates that the library classifies and refines by, as absolute errors of a component of the
/// potential. They are asymptotic, and lean high. Copies share their data.
class Predictors {
 public:
  /// For this density or, with none, for any whose samples are at most 1.
  Predictors(const Scene& scene, const Kernel& kernel, std::span<const double> density = {});
  Predictors(const Scene& scene, const Kernel& kernel, std::span<const std::complex<double>> density);

  /// Of the plain rule on the scene's nodes, summed over all bodies.
  double plain_rule(const Vector3& target) const;

  /// Of `order` nodes, from 2 to 64, on an interval of θ that lies within one patch of the body.
  PanelErrors panel(std::int64_t body, double first_theta, double last_theta, int order,
                    const Vector3& target) const;

  // A move would leave an object with no estimates.
  Predictors(const Predictors&) = default;
  Predictors& operator=(const Predictors&) = default;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace s3q
