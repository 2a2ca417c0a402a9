// Each CPU stage alone, for the Laplace double layer at 1e-10 on one block of close targets.
#include <algorithm>
#include <numeric>

#include "bench/workload.hpp"
#include "host/backend/cpu/block.hpp"
#include "host/support/fail.hpp"
#include "host/support/system.hpp"
#include "kernels/math/rules/classify.hpp"

namespace s3q::bench {
namespace {

constexpr int kTargets = host::kLargestBlock;

// The state of a block after each stage has run once.
struct Block {
  Block() : index(kTargets), near(kTargets + 1), located(kTargets), roots(kTargets) {
    std::iota(index.begin(), index.end(), 0);
    locate();
    find_roots();
    for (const int i : sorted())
      probes.push_back({{located[i].meridian, {0, 0}}, located[i].phase, roots[i].theta});
  }

  cpu::Selection all() const { return {index.data(), kTargets}; }
  void locate() { stages.geometry.locate(rules.bodies[0].frame, work.targets.data(), all(), located.data()); }
  void classify() { stages.geometry.classify(view, rules.patches[0], located.data(), all(), near.data()); }
  void find_roots() {
    stages.geometry.find_roots(view, rules.surfaces[0], located.data(), all(), roots.data());
  }

  std::vector<int> sorted() {
    std::vector<int> order;
    host::sort_by_angle(all(), roots.data(), order);
    return order;
  }

  void refine() {
    for (const math::NearTarget& probe : probes) {
      uses.clear();
      tree.refine(0, 0, probe, uses);
    }
  }

  void refine_and_integrate() {
    for (const math::NearTarget& probe : probes)
      benchmark::DoNotOptimize(integrator.integrate(0, 0, probe, counts));
  }

  Workload work{rod(), Kernel::laplace_double(), kClose, kTargets};
  static constexpr std::size_t kCacheBytes = std::size_t{32} << 20;
  testing::RulesAndDensity built{work.scene, work.kernel, one_thread(1e-10), work.density};
  const host::QuadratureRules& rules = built.rules;
  const math::RulesView& view = built.view;
  const cpu::Stages& stages = host::cpu_stages();
  host::NumeratorFfts ffts{rules};
  host::PanelTree tree{rules, kCacheBytes};
  host::NearIntegrator integrator{rules, view, stages, ffts, tree, kCacheBytes};
  std::vector<int> index, near;
  std::vector<cpu::Located> located;
  std::vector<math::PolarRoot<double>> roots;
  std::vector<math::NearTarget> probes;
  std::vector<host::PanelUse> uses;
  host::PairWork counts{};
};

template <class Stage>
void add_stage(const std::string& name, Stage stage) {
  add_row("stage/" + name, [=](State& state) {
    Block block;
    while (state.KeepRunning()) std::invoke(stage, block);
    report(state, kTargets);
  });
}

void time_fallback(State& state) {
  constexpr int kFew = 4;
  Block block;
  while (state.KeepRunning()) {
    for (int i = 0; i < kTargets; i += kTargets / kFew) {
      benchmark::DoNotOptimize(host::fallback_value(block.view, block.built.spec.kernel, block.tree,
                                                    block.rules.bodies[0], 0, block.probes[i]));
    }
  }
  report(state, kFew);
}

// Bodies on a lattice, with the same number of targets spread over them.
void time_search(State& state, int bodies) {
  constexpr double kSpacing = 8;
  const Workload work(rod(), Kernel::laplace_double(), kClose, 100'000);
  const Surface surface(work.body.outline.shape(), kGrid);
  const auto side = static_cast<int>(std::ceil(std::cbrt(bodies)));
  const auto centre = [&](std::int64_t body) {
    const std::array cell{body % side, body / side % side, body / side / side};
    Vector3 point{};
    std::ranges::transform(cell, point.begin(),
                           [&](std::int64_t i) { return kSpacing * static_cast<double>(i); });
    return point;
  };
  Scene scene;
  Values density;
  for (int body = 0; body < bodies; ++body) {
    scene.add(surface, {.center = centre(body)});
    density.insert(density.end(), work.density.begin(), work.density.end());
  }
  Values targets = work.targets;
  for (std::int64_t i = 0; i < std::ssize(targets); ++i) targets[i] += centre(i / 3 % bodies)[i % 3];
  const testing::RulesAndDensity built(scene, work.kernel, one_thread(1e-6), density);
  std::vector<std::vector<int>> candidates(bodies);
  while (state.KeepRunning())
    host::find_candidates(built.view, targets.data(), static_cast<int>(work.count()), candidates);
  std::size_t found = 0;
  for (const std::vector<int>& list : candidates) found += list.size();
  report(state, work.count());
  state.SetLabel(host::join(found, " candidate pairs, ", built.rules.surfaces.size(), " set of rules"));
}

}  // namespace

void add_stage_rows() {
  add_row("stage/rules", [](State& state) {
    const Block block;
    while (state.KeepRunning())
      benchmark::DoNotOptimize(host::QuadratureRules(block.built.spec, block.built.analysis.spectra));
  });
  add_stage("locate", &Block::locate);
  add_stage("classify", &Block::classify);
  add_stage("roots", &Block::find_roots);
  add_stage("sort", &Block::sorted);
  add_stage("refine", &Block::refine);
  add_stage("refine-and-integrate", &Block::refine_and_integrate);
  add_row("stage/fallback", time_fallback);
  for (const int bodies : {40, 400})
    add_row(host::join("stage/search/", bodies, "-bodies"),
            [=](State& state) { time_search(state, bodies); });
}

}  // namespace s3q::bench
