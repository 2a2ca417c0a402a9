#include "host/engine.hpp"

#include <cmath>

#include "host/fail.hpp"
#include "host/limits.hpp"

namespace s3q::host {

void check_targets(std::span<const double> points, std::int64_t first_target) {
  for (std::int64_t i = 0; i < std::ssize(points); ++i) {
    if (std::abs(points[i]) <= kLargestCoordinate) continue;
    fail(std::isfinite(points[i]) ? ErrorCode::kLimitExceeded : ErrorCode::kInvalidArgument, "target ",
         first_target + i / 3, " has the coordinate ", points[i], "; it must be finite, and at most ",
         kLargestCoordinate);
  }
}

void fail_overflow(std::int64_t target) {
  fail(ErrorCode::kLimitExceeded, "the potential at target ", target, " overflows; scale the density down");
}

void count_routes(unsigned routes, std::int64_t targets, Report& report) {
  for (int route = 0; route < math::kRouteCount; ++route)
    report.route_targets[route] += targets * ((routes >> route) & 1U);
  if ((routes & (math::kClosedFormRootRoute | math::kNewtonRootRoute)) != 0) report.near_targets += targets;
}

}  // namespace s3q::host
