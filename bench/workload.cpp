#include "bench/workload.hpp"

#include <map>
#include <numbers>

#include "host/support/fail.hpp"

namespace s3q::bench {

Body rod() { return {testing::Outline::spheroid(1, 3), kGrid}; }

Body peanut() { return {testing::Outline::peanut(2.2), kGrid}; }

Workload::Workload(const Body& the_body, const Kernel& the_kernel, const Distances& range, std::int64_t count)
    : body(the_body),
      kernel(the_kernel),
      distances(range),
      scene(testing::make_scene({body})),
      density(testing::smooth_density(scene, kernel, 1 / body.outline.size())) {
  testing::Random random(1);
  targets.reserve(3 * count);
  for (std::int64_t i = 0; i < count; ++i) {
    const double theta = std::acos(testing::uniform(random, -1, 1));
    const double phi = testing::uniform(random, 0, 2 * std::numbers::pi);
    const auto foot = body.outline.at(theta);
    const auto slope = body.outline.slope(theta, body.outline.piece_at(theta));
    const double step =
        testing::log_uniform(random, range.closest, range.farthest) / std::hypot(slope.radius, slope.height);
    const double radius = foot.radius - step * slope.height;
    targets.insert(targets.end(),
                   {radius * std::cos(phi), radius * std::sin(phi), foot.height + step * slope.radius});
  }
}

double Workload::error(const Values& values) const {
  static std::map<std::string, Values> answers;
  Values& exact =
      answers[host::join(kernel.name(), kernel.complex_wavenumber().imag(), distances.name,
                         body.outline.a.size(), "/", body.outline.piece_count(), "/", body.outline.b[0], "/",
                         body.outline.sharpness, "/", body.grid.polar_nodes)];
  if (exact.empty()) {
    exact = reference::potential({body}, kernel, density, std::span(targets).first(std::size_t{3} * kChecked),
                                 reference::Precision::kQuick);
  }
  return testing::largest_difference({values.begin(), values.begin() + std::ssize(exact)}, exact) /
         reference::error_scale({body}, kernel, density);
}

Options one_thread(double tolerance) {
  return {.tolerance = tolerance, .backend = Backend::kCpu, .threads = 1, .acceleration = Acceleration::kOff};
}

void report(State& state, std::int64_t targets) {
  using benchmark::Counter;
  state.counters["targets/s"] = Counter(static_cast<double>(targets), Counter::kIsIterationInvariantRate);
}

void report(State& state, const Workload& work, const Values& values) {
  report(state, work.count());
  state.counters["error"] = work.error(values);
}

void time_evaluation(State& state, const Workload& work, const Options& options) {
  Plan plan(work.scene, work.kernel, options);
  // Any directions cost the same, so the targets' own serve.
  testing::needs_normals(options.output) ? plan.set_targets(work.targets, work.targets)
                                         : plan.set_targets(work.targets);
  testing::Evaluation result{testing::results_for(plan, work.kernel), {}};
  while (state.KeepRunning())
    result.report = testing::with_spans(work.kernel, work.density, result.values,
                                        [&](auto in, auto out) { return plan.evaluate(in, out); });
  options.output == Output::kValue ? report(state, work, result.values) : report(state, work.count());
  state.counters["panels"] = static_cast<double>(result.report.panels) / static_cast<double>(work.count());
}

std::string row_name(const Kernel& kernel, double tolerance, const Distances& distances) {
  return host::join(kernel.name(), "/", tolerance, "/", distances.name);
}

benchmark::internal::Benchmark* add_row(const std::string& name, const std::function<void(State&)>& run) {
  return benchmark::RegisterBenchmark(name.c_str(), run)->Unit(benchmark::kMillisecond);
}

void add_skipped_row(const std::string& name, const std::string& reason) {
  add_row(name, [=](State& state) {
    while (state.KeepRunning()) continue;
    state.SetLabel("skipped: " + reason);
  })->Iterations(1);
}

void for_each_table_row(const std::function<void(const Kernel&, double, const Distances&)>& add) {
  for (const Kernel& kernel : testing::all_kernels(kWavenumber)) {
    for (const double tolerance : {1e-6, 1e-10}) {
      for (const Distances& distances : {kTouching, kClose, kMiddle, kFar}) add(kernel, tolerance, distances);
    }
  }
}

}  // namespace s3q::bench
