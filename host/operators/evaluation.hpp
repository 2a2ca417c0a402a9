// The potential of one density, or of many, at a plan's targets.
#pragma once

#include "host/operators/plan_state.hpp"

namespace s3q::host {

Report evaluate(PlanState& plan, Array<const double> density, Array<double> result, Stream stream);

// Densities and results lie one after another.
Report evaluate_many(PlanState& plan, std::span<const double> samples, std::span<double> results);

}  // namespace s3q::host
