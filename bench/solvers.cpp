// What a boundary integral solver calls: weights, many densities, derivatives and the operator.
#include "bench/workload.hpp"
#include "host/support/fail.hpp"

namespace s3q::bench {
namespace {

constexpr double kTolerance = 1e-10, kDerivativeTolerance = 1e-9;

Plan plan_for(const Workload& work, const Options& options = one_thread(kTolerance)) {
  Plan plan(work.scene, work.kernel, options);
  plan.set_targets(work.targets);
  return plan;
}

// Few enough targets for the default memory budget, and too many for any cache.
Workload for_weights(const Kernel& kernel) {
  return {rod(), kernel, kClose, 9'000 / (kernel.components() * kernel.components())};
}

void time_building(State& state, const Kernel& kernel) {
  const Workload work = for_weights(kernel);
  const Plan plan = plan_for(work);
  while (state.KeepRunning()) plan.near_correction();
  report(state, work.count());
}

void time_applying(State& state, const Kernel& kernel) {
  const Workload work = for_weights(kernel);
  const Plan plan = plan_for(work);
  const NearCorrection matrix = plan.near_correction();
  Values result = testing::results_for(plan, kernel);
  while (state.KeepRunning())
    testing::with_spans(kernel, work.density, result, [&](auto in, auto out) { matrix.apply(in, out); });
  report(state, work.count());
}

void time_unstored(State& state, const Kernel& kernel) {
  const Workload work = for_weights(kernel);
  const Plan plan = plan_for(work);
  Values result = testing::results_for(plan, kernel);
  const auto correct = [&](auto in, auto out) { plan.evaluate_correction(in, out); };
  while (state.KeepRunning()) testing::with_spans(kernel, work.density, result, correct);
  report(state, work.count());
}

// A target counts once for each density.
void time_many(State& state, const Kernel& kernel) {
  constexpr int kDensities = 32;
  const Workload work = for_weights(kernel);
  const Plan plan = plan_for(work);
  Values densities;
  for (int i = 0; i < kDensities; ++i)
    densities.insert(densities.end(), work.density.begin(), work.density.end());
  Values results(kDensities * testing::results_for(plan, kernel).size());
  const auto evaluate = [&](auto in, auto out) { plan.evaluate_many(kDensities, in, out); };
  while (state.KeepRunning()) testing::with_spans(kernel, densities, results, evaluate);
  report(state, kDensities * work.count());
}

void time_derivative(State& state, const Kernel& kernel) {
  const Workload work(rod(), kernel, kClose, 10'000);
  Options options = one_thread(kDerivativeTolerance);
  options.output = reference::derivative_of(kernel);
  const Plan plan = plan_for(work, options);
  while (state.KeepRunning()) testing::evaluate(plan, kernel, work.density);
  report(state, work.count());
}

void time_flux(State& state, const Kernel& kernel) {
  Options options = one_thread(kDerivativeTolerance);
  options.output = reference::flux_of(kernel);
  time_evaluation(state, Workload(rod(), kernel, kClose, 10'000), options);
}

// Of the values, or of the normal derivative or the traction.
template <bool OfFlux>
SurfaceOperator operator_for(const Workload& work) {
  Options options = one_thread(OfFlux ? kDerivativeTolerance : kTolerance);
  options.side = Side::kExterior;
  options.output = OfFlux ? reference::flux_of(work.kernel) : Output::kValue;
  return {work.scene, work.kernel, options};
}

template <bool OfFlux>
void time_making_operator(State& state, const Kernel& kernel) {
  const Workload work(rod(), kernel, kClose, 0);
  while (state.KeepRunning()) operator_for<OfFlux>(work);
  report(state, work.scene.node_count());
}

template <bool OfFlux>
void time_operator(State& state, const Kernel& kernel) {
  const Workload work(rod(), kernel, kClose, 0);
  const SurfaceOperator layer = operator_for<OfFlux>(work);
  Values result = work.density;
  while (state.KeepRunning())
    testing::with_spans(kernel, work.density, result, [&](auto in, auto out) { layer.apply(in, out); });
  report(state, work.scene.node_count());
}

}  // namespace

void add_solver_rows() {
  using Row = std::pair<const char*, void (*)(State&, const Kernel&)>;
  for (const Kernel& kernel :
       {Kernel::laplace_double(), Kernel::stokes_double(), Kernel::helmholtz_double(kWavenumber)}) {
    for (const Row& row :
         {Row{"weights-build", time_building}, Row{"weights-apply", time_applying},
          Row{"correction", time_unstored}, Row{"many-densities", time_many},
          Row{"derivative", time_derivative}, Row{"flux", time_flux},
          Row{"operator-build", time_making_operator<false>}, Row{"operator-apply", time_operator<false>},
          Row{"flux-operator-build", time_making_operator<true>},
          Row{"flux-operator-apply", time_operator<true>}}) {
      add_row(host::join("solver/", row.first, "/", kernel.name()),
              [=](State& state) { row.second(state, kernel); });
    }
  }
}

}  // namespace s3q::bench
