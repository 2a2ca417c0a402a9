#include "host/backend/target_evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>

#include "host/support/fail.hpp"
#include "host/support/limits.hpp"

namespace s3q::host {

std::unique_ptr<TargetEvaluator> make_evaluator(const PlanSpec& spec) {
  return spec.options.backend == Backend::kCuda ? make_cuda_evaluator(spec) : make_cpu_evaluator(spec);
}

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

void check_result(std::span<const double> result, int channels, std::int64_t first_target) {
  const auto overflow = std::ranges::find_if_not(result, [](double value) { return std::isfinite(value); });
  if (overflow != result.end()) fail_overflow(first_target + (overflow - result.begin()) / channels);
}

Report empty_report(const PlanSpec& spec, std::int64_t targets) {
  Report report;
  report.backend = spec.options.backend;
  report.targets = targets;
  report.route_targets.resize(math::kRouteCount);
  if (spec.options.count_panels) report.panels_per_target.resize(targets);
  return report;
}

void report_resolution(const QuadratureRules& rules, double tolerance, Report& report) {
  for (const SurfaceRules& model : rules.models) {
    report.polar_tail = std::max(report.polar_tail, model.errors.polar_tail);
    report.azimuthal_tail = std::max(report.azimuthal_tail, model.errors.azimuthal_tail);
  }
  const bool polar = report.polar_tail > tolerance;
  const bool azimuthal = report.azimuthal_tail > tolerance;
  if (!polar && !azimuthal) return;
  report.warning =
      join(std::setprecision(2), "the grid may not resolve the density to the tolerance ", tolerance,
           ": its series end at ", report.polar_tail, " of its largest value in theta and ",
           report.azimuthal_tail, " in phi; raise ", polar ? "polar_nodes (or patches)" : "",
           polar && azimuthal ? " and " : "", azimuthal ? "azimuthal_nodes" : "");
}

void count_routes(unsigned routes, std::int64_t targets, Report& report) {
  for (int route = 0; route < math::kRouteCount; ++route)
    report.route_targets[route] += targets * ((routes >> route) & 1U);
  if ((routes & (math::kClosedFormRootRoute | math::kNewtonRootRoute)) != 0) report.near_targets += targets;
}

}  // namespace s3q::host
