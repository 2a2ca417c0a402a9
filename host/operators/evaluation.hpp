// The potential of one density, or of many, at a plan's targets.
#pragma once

#include "host/operators/plan_state.hpp"

#include <optional>

namespace s3q::host {

Report evaluate(PlanState& plan, Array<const double> density, Array<double> result, Stream stream);

// Nothing unless the tree of bodies pays. It then uses up the densities, and their results lie one after
// another.
std::optional<Report> evaluate_by_tree(PlanState& plan, DensityAnalysis& analysis, Array<double> results,
                                       Stream stream);

// Densities and results lie one after another.
Report evaluate_many(PlanState& plan, std::span<const double> samples, std::span<double> results);

}  // namespace s3q::host
