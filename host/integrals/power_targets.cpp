#include "host/integrals/power_targets.hpp"

#include "host/support/fail.hpp"
#include "host/support/parallel.hpp"
#include "host/support/progress.hpp"

namespace s3q::host {

bool is_reliable(const PowerSum& sum, double tolerance) {
  constexpr double kBlurMultiple = 64;  // of the promise, in docs/accuracy.md
  const double promise = std::max(tolerance, kBlurMultiple * sum.blur) *
                         std::max(sum.magnitude, std::abs(sum.value) - sum.doubt);
  return sum.doubt <= promise / 2;
}

double sample_numerator(const Numerator& numerator, const Vector3& target, std::span<const Vector3> points,
                        std::span<const Vector3> directions, std::vector<double>& values) {
  values.assign(points.size(), numerator ? NAN : 1.0);
  if (numerator) numerator(target, points, directions, values);
  double largest = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) {
      fail(ErrorCode::kInvalidArgument, "the numerator is ", values[i],
           ", or was not written, at the point (", points[i][0], ", ", points[i][1], ", ", points[i][2], ")");
    }
    largest = std::max(largest, std::abs(values[i]));
  }
  return largest;
}

PowerOptions decided(const PowerOptions& options) {
  const Options all = decided(Options{.tolerance = options.tolerance, .threads = options.threads});
  return {all.tolerance, all.threads};
}

Report integrate_targets(std::span<const double> targets, std::span<double> result,
                         const PowerOptions& options,
                         const std::function<PowerSum(int, std::int64_t, const Vector3&)>& integrate) {
  Report report = empty_report(point_count(std::ssize(targets), "the targets"));
  require(std::ssize(result) == report.targets, "the result has room for ", result.size(),
          " values, but there are ", report.targets, " targets");
  check_targets(targets);
  std::vector<PowerSum> sums(report.targets);
  Progress progress(report.targets);
  const ProgressScope silence({});  // for the numerator's own calls to the library
  parallel_for(options.threads, report.targets, [&](int thread, std::int64_t i) {
    sums[i] = integrate(thread, i, {targets[3 * i], targets[3 * i + 1], targets[3 * i + 2]});
    progress.advance(1);
  });
  progress.finish();
  for (std::int64_t i = 0; i < report.targets; ++i) {
    const PowerSum& sum = sums[i];
    result[i] = sum.value;
    if (!is_reliable(sum, options.tolerance)) report.unreliable_targets.push_back(i);
    report.panels += sum.panels;
    count_routes(sum.routes, 1, report);
  }
  check_result(result, 1);
  return report;
}

}  // namespace s3q::host
