// Stages 5 to 7 for a density.
#include "kernels/cuda/ring_thread.cuh"
#include "kernels/math/pde/table.hpp"
#include "kernels/math/rules/ring_graded.hpp"

namespace s3q::cuda {
namespace {

template <class Kernel>
using Totals = math::TotalsOf<Kernel, double>;

template <class Kernel>
struct Sample {
  __device__ Totals<Kernel> operator()(const RingThread& thread) const {
    const Batch& batch = thread.batch;
    Totals<Kernel> totals;
    math::sample_numerator<Kernel>(batch.view, thread.surface(), thread.ring(),
                                   thread.density_modes<Kernel>(), batch.numerators + thread_index(),
                                   batch.transform_rings, totals);
    return totals;
  }
};

template <class Kernel>
struct Gauss {
  __device__ Totals<Kernel> operator()(const RingThread& thread) const {
    const math::RulesView& view = thread.batch.view;
    const math::RingSwap<Kernel, double> rings(thread.ring(), thread.numerator_modes<Kernel>(), view.steps);
    Totals<Kernel> totals;
    math::add_gauss_rings(rings, view.choices + thread.surface().first_choice, totals);
    return totals;
  }
};

template <class Kernel>
struct Swap {
  __device__ Totals<Kernel> operator()(const RingThread& thread) const {
    const Batch& batch = thread.batch;
    const math::RingSwap<Kernel, double> rings(thread.ring(), thread.numerator_modes<Kernel>(),
                                               batch.view.steps);
    Totals<Kernel> totals;
    math::add_swapped_rings(rings, *batch.view.rule, batch.moments[thread.place], thread.node,
                            thread.surface().last_mode, totals);
    return totals;
  }
};

template <class Kernel>
struct Trapezoidal {
  __device__ Totals<Kernel> operator()(const RingThread& thread) const {
    Totals<Kernel> totals;
    math::add_trapezoidal_rings<Kernel>(thread.batch.view, thread.surface(), thread.ring(),
                                        thread.density_modes<Kernel>(), totals);
    return totals;
  }
};

template <class Kernel>
struct Graded {
  __device__ Totals<Kernel> operator()(const RingThread& thread) const {
    Totals<Kernel> totals;
    math::add_graded_rings<Kernel>(thread.ring(), thread.density_modes<Kernel>(), thread.surface(),
                                   thread.batch.view.rule->graded, totals);
    return totals;
  }
};

template <class Kernel>
RingStages stages_of() {
  RingStages table{launch_rings<Sample<Kernel>>, {launch_rings<Gauss<Kernel>>, launch_rings<Swap<Kernel>>}};
  if constexpr (Kernel::kTraits.wave != math::Wave::kNone)
    table.rings[math::kTrapezoidalStage] = launch_rings<Trapezoidal<Kernel>>;
  if constexpr (math::decays(Kernel::kTraits.wave))
    table.rings[math::kGradedStage] = launch_rings<Graded<Kernel>>;
  return table;
}

template <class... Kernels>
auto all_stages(math::KernelList<Kernels...> /*list*/) {
  return std::array<RingStages, sizeof...(Kernels)>{stages_of<Kernels>()...};
}

}  // namespace

const RingStages& ring_stages(int kernel) {
  static const auto kStages = all_stages(math::AllKernels{});
  return kStages[kernel];
}

}  // namespace s3q::cuda
