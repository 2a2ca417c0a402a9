// Whether a caller's arrays fit a plan.
#pragma once

#include "host/spec/plan_spec.hpp"
#include "host/support/arrays.hpp"
#include "host/support/fail.hpp"

namespace s3q::host {

template <class T>
auto as_array(DeviceSpan<T> values) {
  require(values.size >= 0 && (values.data != nullptr || values.size == 0), "a device span has size ",
          values.size, values.data == nullptr ? " and a null pointer" : "");
  return as_array(values.data, values.size, true);
}

// For `count` densities in turn.
void check_density_size(const PlanSpec& spec, const Array<const double>& density, std::int64_t count = 1);
void check_result_size(const PlanSpec& spec, const Array<double>& result, std::int64_t targets,
                       std::int64_t count = 1);

}  // namespace s3q::host
