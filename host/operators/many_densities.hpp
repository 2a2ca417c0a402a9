#pragma once

#include "host/backend/target_evaluator.hpp"

namespace s3q::host {

// Densities and results lie one after another.
void evaluate_many(const PlanSpec& spec, const TargetEvaluator& evaluator, std::span<const double> densities,
                   std::span<double> results, Report& report);

}  // namespace s3q::host
