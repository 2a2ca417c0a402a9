// Whole evaluations on the CPU, by the direct route.
#include <fstream>

#include "bench/workload.hpp"
#include "host/support/fail.hpp"

namespace s3q::bench {
namespace {

std::int64_t targets_for(const Kernel& kernel) { return kernel.wavenumber() > 0 ? 10'000 : 100'000; }

void add_evaluation(const std::string& name, const Body& body, const Kernel& kernel,
                    const Distances& distances, std::int64_t targets, const Options& options) {
  add_row(name, [=](State& state) {
    time_evaluation(state, Workload(body, kernel, distances, targets), options);
  })->UseRealTime();
}

// All that does not grow with the targets: the surface, the plan, and the tables of one evaluation.
void time_planning(State& state) {
  const Workload work(rod(), Kernel::laplace_double(), kClose, 1);
  while (state.KeepRunning()) {
    testing::evaluate(testing::make_scene({work.body}), work.kernel, work.density, work.targets,
                      one_thread(1e-10));
  }
}

// On 24 by 16 nodes a piece, with the shape, the surface and the plan made anew.
void time_few_targets(State& state, const testing::Outline& outline, double tolerance) {
  const Workload work({outline, {.polar_nodes = 24, .azimuthal_nodes = 16}}, Kernel::laplace_double(), kClose,
                      3000);
  Values values;
  while (state.KeepRunning())
    values = testing::evaluate(testing::make_scene({work.body}), work.kernel, work.density, work.targets,
                               one_thread(tolerance))
                 .values;
  report(state, work, values);
}

// Inscribed in the 1:3 spheroid.
testing::Outline polygon_of(int sides) {
  std::vector<reference::Meridian<double>> corners;
  for (int i = 0; i <= sides; ++i) corners.push_back(rod().outline.at(math::kPi * i / sides));
  corners.back().radius = 0;
  return testing::Outline::polygon(corners);
}

void add_shape_rows() {
  using testing::Outline;
  const std::vector<std::pair<const char*, Outline>> outlines{
      {"spheroid", rod().outline},
      {"torus", Outline::torus(2, 1)},
      {"spherocylinder", Outline::spherocylinder(1, 6)},
      {"capsule-80", Outline::capsule(1, 6, 80)},
      {"polygon-5", polygon_of(5)},
      {"polygon-20", polygon_of(20)}};
  for (const auto& named : outlines) {
    for (const double tolerance : {1e-6, 1e-10})
      add_row(host::join("shapes/", named.first, "/", tolerance),
              [=](State& state) { time_few_targets(state, named.second, tolerance); });
  }
  for (const auto& named : {outlines[3], std::pair{"polygon-100", polygon_of(100)}}) {
    add_row(host::join("shapes/making/", named.first), [=](State& state) {
      while (state.KeepRunning()) benchmark::DoNotOptimize(named.second.shape());
    });
  }
}

// From the kernel's own account of this process, in bytes.
double memory_status(const std::string& field) {
  std::ifstream status("/proc/self/status");
  std::string word;
  double kilobytes = 0;
  while (status >> word && word != field) continue;
  status >> kilobytes;
  return 1024 * kilobytes;
}

void measure_memory(State& state) {
  constexpr std::int64_t kTargets = 10'000'000;
  const Workload work(rod(), Kernel::laplace_double(), kClose, kTargets);
  Values result(kTargets);
  std::ofstream("/proc/self/clear_refs") << 5;  // resets the peak
  const double before = memory_status("VmRSS:");
  while (state.KeepRunning()) {
    Plan plan(work.scene, work.kernel, {.tolerance = 1e-6, .backend = Backend::kCpu});
    plan.set_targets(work.targets);
    plan.evaluate(work.density, result);
  }
  report(state, work, result);
  state.SetLabel(host::join((memory_status("VmHWM:") - before) / kTargets,
                            " bytes a target beyond the caller's, on all threads"));
}

}  // namespace

void add_evaluation_rows() {
  for_each_table_row([](const Kernel& kernel, double tolerance, const Distances& distances) {
    add_evaluation("cpu/" + row_name(kernel, tolerance, distances), rod(), kernel, distances,
                   targets_for(kernel), one_thread(tolerance));
  });
  const Kernel laplace = Kernel::laplace_double();
  for (const Kernel& kernel : {laplace, Kernel::stokes_double(), Kernel::helmholtz_double(kWavenumber)}) {
    for (const double tolerance : {1e-6, 1e-10}) {
      const std::string name = row_name(kernel, tolerance, kClose);
      Options options = one_thread(tolerance);
      if (kernel.wavenumber() == 0)
        add_evaluation("peanut/" + name, peanut(), kernel, kClose, targets_for(kernel), options);
      options.panel_order = 32;
      add_evaluation("order-32/" + name, rod(), kernel, kClose, targets_for(kernel), options);
    }
  }
  for (const std::int64_t targets : {1'000, 10'000, 100'000, 1'000'000}) {
    add_evaluation(host::join("targets/", targets), rod(), laplace, kClose, targets, one_thread(1e-10));
  }
  for (int threads = 2; threads <= system_info().threads; threads *= 2) {
    Options options = one_thread(1e-10);
    options.threads = threads;
    add_evaluation(host::join("threads/", threads), rod(), laplace, kClose, 1'000'000, options);
  }
  add_shape_rows();
  add_row("plan", time_planning);
  add_row("memory", measure_memory)->Iterations(1)->UseRealTime();
}

}  // namespace s3q::bench
