// One body of a group, upright at the origin, with every target near all its patches. Its sweeps fill cells,
// spheres and an operator's own blocks.
#pragma once

#include <optional>
#include "host/backend/target_evaluator.hpp"
#include "host/rules/density_derivatives.hpp"

namespace s3q::host {

class LoneBody {
 public:
  // The tolerance is in the sense of ErrorBudget, and the truncations take only one of so many shares of it.
  // The series keep the layout that they have in `rules`.
  LoneBody(TargetEvaluator& evaluator, Stream stream, const QuadratureRules& rules, int surface,
           double tolerance, double sharers = 1);

  // Over points of the meridian plane. A folded kernel offers only its mode integrals.
  void sweep(std::span<const math::Point> points, SweepRequest request) const;

  const PlanSpec& spec() const { return spec_; }
  const QuadratureRules& rules() const { return rules_; }
  const math::SurfaceRecord& surface() const { return rules_.surfaces.front(); }

 private:
  // What is integrated in the place of a folded kernel.
  struct ByParts {
    explicit ByParts(const PlanSpec& folded);

    PlanSpec spec;
    QuadratureRules rules;
    DensityDerivatives derivatives;
  };

  TargetEvaluator& evaluator_;
  Stream stream_;
  PlanSpec spec_;
  QuadratureRules rules_;
  std::optional<ByParts> by_parts_;
};

// Below this tolerance, rounding sends most of its targets to the fallback.
constexpr double kTightestLoneTolerance = 3e-14;

}  // namespace s3q::host
