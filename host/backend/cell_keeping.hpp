// Builds the cells that an operator keeps.
#pragma once

#include "host/backend/target_evaluator.hpp"
#include "host/meridian/tabulated_pairs.hpp"

namespace s3q::host {

// For each group, those that pay for its bodies' targets. The lists are beside the scene's bodies, and index
// the points.
std::vector<KeptCells> keep_cells(TargetEvaluator& evaluator, const QuadratureRules& rules,
                                  std::span<const double> points,
                                  const std::vector<std::vector<int>>& targets_of);

}  // namespace s3q::host
