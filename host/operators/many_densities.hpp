#pragma once

#include "host/backend/target_evaluator.hpp"

namespace s3q::host {

// Densities and results lie one after another.
void evaluate_many(const Setup& setup, const Engine& engine, std::span<const double> densities,
                   std::span<double> results, Report& report);

}  // namespace s3q::host
