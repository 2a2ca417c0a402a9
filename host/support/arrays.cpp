#include "host/support/arrays.hpp"

#include <algorithm>

#include "host/support/fail.hpp"
#include "host/support/limits.hpp"

namespace s3q::host {

std::int64_t point_count(std::int64_t coordinates, const char* name) {
  require(coordinates % 3 == 0, name, " need three coordinates each, but there are ", coordinates,
          " numbers");
  return coordinates / 3;
}

void check_targets(std::span<const double> points, std::int64_t first_target) {
  for (std::int64_t i = 0; i < std::ssize(points); ++i) {
    if (is_at_most(std::abs(points[i]), kLargestCoordinate)) continue;
    fail(std::isfinite(points[i]) ? ErrorCode::kLimitExceeded : ErrorCode::kInvalidArgument, "target ",
         first_target + i / 3, " has the coordinate ", points[i], "; it must be finite, and at most ",
         kLargestCoordinate);
  }
}

double largest_sample(std::span<const double> samples, int channels) {
  double largest = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (!std::isfinite(samples[i]))
      fail(ErrorCode::kInvalidArgument, "the density is ", samples[i], " at node ", i / channels);
    largest = std::max(largest, std::abs(samples[i]));
  }
  return largest > 0 ? largest : 1.0;
}

void fail_overflow(std::int64_t target) {
  throw TargetError(ErrorCode::kLimitExceeded, "the potential at target ", target,
                    " overflows; scale the density down");
}

void check_result(std::span<const double> result, int channels, std::int64_t first_target) {
  const auto overflow = std::ranges::find_if_not(result, [](double value) { return std::isfinite(value); });
  if (overflow != result.end()) fail_overflow(first_target + (overflow - result.begin()) / channels);
}

}  // namespace s3q::host
