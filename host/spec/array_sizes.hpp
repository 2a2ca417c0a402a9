// Whether a caller's arrays fit a plan.
#pragma once

#include "host/spec/plan_spec.hpp"
#include "host/support/arrays.hpp"

namespace s3q::host {

// For `count` densities in turn.
void check_density_size(const PlanSpec& spec, const Array<const double>& density, std::int64_t count = 1);
void check_result_size(const PlanSpec& spec, const Array<double>& result, std::int64_t targets,
                       std::int64_t count = 1);

}  // namespace s3q::host
