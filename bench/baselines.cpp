// Other ways to the Laplace double layer, each made as accurate as the library where it can be.
#include <numeric>

#include "bench/workload.hpp"
#include "host/backend/cpu/near.hpp"
#include "host/support/fail.hpp"
#include "host/support/system.hpp"

namespace s3q::bench {
namespace {

// The library's own plain sum on a grid, at any distance. The density is sampled there, at no cost.
class PlainRule {
 public:
  PlainRule(const Workload& work, const Grid& grid)
      : scene_(testing::make_scene({{work.body.outline, grid}})),
        built_(scene_, work.kernel, one_thread(1e-2),
               testing::smooth_density(scene_, work.kernel, 1 / work.body.outline.size())),
        angles_(std::size_t{2} * cpu::kMaxPackWidth * rules_.surfaces[0].far_azimuths) {}

  Values operator()(const Values& targets) const {
    const cpu::Stages& stages = host::cpu_stages();
    std::vector<int> index(targets.size() / 3);
    std::iota(index.begin(), index.end(), 0);
    const cpu::Selection all{index.data(), static_cast<int>(index.size())};
    std::vector<cpu::Located> located(index.size());
    stages.geometry.locate(rules_.bodies[0].frame, targets.data(), all, located.data());
    Values values(index.size());
    for (const math::PatchRecord& patch : rules_.patches) {
      stages.kernels[built_.spec.kernel].far(built_.view, rules_.bodies[0], patch, located.data(), all,
                                             angles_.data(), values.data());
    }
    for (double& value : values) value *= built_.view.output_scale(rules_.bodies[0]);
    return values;
  }

 private:
  Scene scene_;
  testing::RulesAndDensity built_;
  const host::QuadratureRules& rules_ = built_.rules;
  host::AlignedBuffer angles_;
};

Workload few_targets(const Distances& distances) {
  return {rod(), Kernel::laplace_double(), distances, Workload::kChecked};
}

double library_error(const Workload& work, double tolerance) {
  return work.error(
      testing::evaluate(work.scene, work.kernel, work.density, work.targets, one_thread(tolerance)).values);
}

template <class Method>
void time_method(State& state, const Workload& work, const Method& method) {
  Values values;
  while (state.KeepRunning()) values = method(work.targets);
  report(state, work, values);
}

void time_upsampled(State& state, double tolerance, const Distances& distances) {
  constexpr std::int64_t kFinest = 100;
  const Workload work = few_targets(distances);
  const double wanted = library_error(work, tolerance);
  const auto grid = [](std::int64_t factor) {
    return Grid{kGrid.polar_nodes, kGrid.azimuthal_nodes * factor / 2, factor * 3 / 2};
  };
  std::int64_t factor = 2;
  while (factor < kFinest && work.error(PlainRule(work, grid(factor))(work.targets)) > wanted)
    factor = std::min(kFinest, factor + 1 + factor / 4);
  time_method(state, work, PlainRule(work, grid(factor)));
  state.SetLabel(
      host::join(grid(factor).patches * kGrid.polar_nodes, " by ", grid(factor).azimuthal_nodes, " nodes"));
}

void time_brute_force(State& state, double tolerance) {
  constexpr int kHighestOrder = 10;  // by then rounding has the last word
  const Workload work = few_targets(kClose);
  const double wanted = library_error(work, tolerance);
  int order = 4;
  const auto method = [&](const Values& targets) {
    return reference::potential_in_double({work.body}, work.kernel, work.density, targets, order);
  };
  while (order < kHighestOrder && work.error(method(work.targets)) > wanted) ++order;
  time_method(state, work, method);
  state.SetLabel(host::join("order ", order));
}

}  // namespace

void add_baseline_rows() {
  const Kernel laplace = Kernel::laplace_double();
  for (const Distances& distances : {kClose, kFar}) {
    add_row(host::join("baseline/plain/", distances.name), [=](State& state) {
      const Workload work(rod(), laplace, distances, 4096);
      time_method(state, work, PlainRule(work, kGrid));
    });
  }
  for (const Distances& distances : {Distances{"at-0.1", 1e-1, 1e-1}, Distances{"at-0.01", 1e-2, 1e-2}}) {
    const std::string name = row_name(laplace, 1e-6, distances);
    add_row("cpu/" + name, [=](State& state) {
      time_evaluation(state, Workload(rod(), laplace, distances, 100'000), one_thread(1e-6));
    });
    add_row("baseline/upsampled/" + name, [=](State& state) {
      time_upsampled(state, 1e-6, distances);
    })->Iterations(3);
  }
  for (const double tolerance : {1e-6, 1e-10}) {
    add_row("baseline/brute-force/" + row_name(laplace, tolerance, kClose), [=](State& state) {
      time_brute_force(state, tolerance);
    })->Iterations(2);
    for (const Kernel& kernel : {laplace, Kernel::stokes_double()}) {
      add_row("baseline/fft/" + row_name(kernel, tolerance, kClose), [=](State& state) {
        Options options = one_thread(tolerance);
        options.fft_at_each_node = true;
        time_evaluation(state, Workload(rod(), kernel, kClose, 20'000), options);
      });
    }
  }
}

}  // namespace s3q::bench
