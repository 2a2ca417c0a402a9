// Builds the meridian tables that a call's options and targets ask for.
#pragma once

#include "host/backend/target_evaluator.hpp"

namespace s3q::host {

struct Tabulation {
  std::vector<MeridianTables> tables;  // for each density, or empty. They all have the same cells
  double progress = 0;                 // the fraction of the call that the building has been counted as

  const MeridianTables* of_density(std::size_t index) const {
    return tables.empty() ? nullptr : &tables[index];
  }
};

// Each density is its DensityCoefficients::series. No choice depends on the threads, or on the back end.
Tabulation tabulate(TargetEvaluator& evaluator, const QuadratureRules& rules, const Targets& targets,
                    std::span<const double* const> densities, Stream stream);

}  // namespace s3q::host
