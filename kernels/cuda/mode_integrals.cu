// Stages 5 to 7 with no density: each entry's mode integrals, and their moments for each pair.
#include "kernels/cuda/ring_thread.cuh"
#include "kernels/math/pde/table.hpp"
#include "kernels/math/rules/ring_mode_integrals.hpp"

namespace s3q::cuda {
namespace {

using math::ModeIntegrals;
using math::ModeProductList;
using Totals = math::RingTotals<double, 1>;

__device__ __forceinline__ ModeIntegrals integrals_of(const Batch& batch, int entry) {
  return {batch.integrals + entry * batch.integral_stride, batch.order};
}

// Where a wave's static kernel leaves its mode integrals.
__device__ __forceinline__ ModeIntegrals singular_of(const RingThread& thread) {
  const Batch& batch = thread.batch;
  return ModeIntegrals{batch.numerators + thread.place * batch.singular_stride, batch.order}.from(
      thread.node);
}

__device__ __forceinline__ ModeIntegrals output_of(const RingThread& thread) {
  return integrals_of(thread.batch, thread.entry.sum).from(thread.node);
}

__device__ __forceinline__ ModeIntegrals swap_output_of(const RingThread& thread) {
  return thread.transformed ? singular_of(thread) : output_of(thread);
}

// Once the thread's mode integrals are complete. A wave's static part is not yet.
__device__ __forceinline__ Totals totals_of(const RingThread& thread, unsigned routes,
                                            bool is_complete = true) {
  const int columns = is_complete ? thread.surface().integral_columns : 0;
  return {{0.0}, math::magnitude_of<double>(output_of(thread), columns), routes};
}

template <class Kernel>
struct Gauss {
  __device__ Totals operator()(const RingThread& thread) const {
    const math::RulesView& view = thread.batch.view;
    const math::RingModeIntegrals<Kernel, double> rings(thread.ring(), swap_output_of(thread), view.steps);
    math::RouteTotals totals;
    math::add_gauss_rings(rings, view.choices + thread.surface().first_choice, totals);
    return totals_of(thread, totals.routes, !thread.transformed);
  }
};

template <class Kernel>
struct Swap {
  __device__ Totals operator()(const RingThread& thread) const {
    const Batch& batch = thread.batch;
    const math::RingModeIntegrals<Kernel, double> rings(thread.ring(), swap_output_of(thread),
                                                        batch.view.steps);
    math::RouteTotals totals;
    math::add_swapped_rings(rings, *batch.view.rule, batch.moments[thread.place], thread.node,
                            thread.surface().last_mode, totals);
    return totals_of(thread, totals.routes, !thread.transformed);
  }
};

template <class Kernel>
struct Split {
  __device__ Totals operator()(const RingThread& thread) const {
    math::add_split_modes<Kernel>(thread.batch.view, thread.surface(), thread.ring(), singular_of(thread),
                                  output_of(thread));
    return totals_of(thread, 0);
  }
};

template <class Kernel>
struct Trapezoidal {
  __device__ Totals operator()(const RingThread& thread) const {
    math::add_trapezoidal_modes<Kernel>(thread.batch.view, thread.surface(), thread.ring(),
                                        output_of(thread));
    return totals_of(thread, 0);
  }
};

template <class Kernel>
struct Graded {
  __device__ Totals operator()(const RingThread& thread) const {
    math::add_graded_modes<Kernel>(thread.batch.view.rule->graded, thread.surface(), thread.ring(),
                                   output_of(thread));
    return totals_of(thread, 0);
  }
};

template <class Kernel>
ModeStages stages_of() {
  constexpr math::Wave kWave = Kernel::kTraits.wave;
  if constexpr (kWave == math::Wave::kNone) {
    return {{launch_rings<Gauss<Kernel>>, launch_rings<Swap<Kernel>>}, nullptr};
  } else {
    ModeStages table = stages_of<typename Kernel::Static>();
    table.split = launch_rings<Split<Kernel>>;
    table.rings[math::kTrapezoidalStage] = launch_rings<Trapezoidal<Kernel>>;
    if constexpr (math::decays(kWave)) table.rings[math::kGradedStage] = launch_rings<Graded<Kernel>>;
    return table;
  }
}

template <class... Kernels>
auto all_stages(math::KernelList<Kernels...> /*list*/) {
  return std::array<ModeStages, sizeof...(Kernels)>{stages_of<Kernels>()...};
}

// A thread for each column of each pair.
S3Q_KERNEL void pair_moments_kernel(Batch batch, const int* slot_of_entry, int columns) {
  const int column = thread_index() % columns;
  const int index = thread_index() / columns;
  if (index >= batch.pair_count) return;
  const PairEntries pair = batch.pairs[index];
  const math::SurfaceRecord& surface = batch.view.surface_of(pair.body);
  if (column >= surface.integral_columns) return;
  const double share = 1.0 / pair.probes;
  for (int entry = pair.first; entry < pair.first + pair.count; ++entry) {
    const double* integrals = integrals_of(batch, entry).at(column);
    math::add_chebyshev_moments<double>(
        *batch.view.rule, batch.panels[slot_of_entry[entry]],
        [=](int node) { return integrals[node] * share; }, surface.terms, surface.integral_columns,
        batch.pair_moments + index * batch.moment_stride + column);
  }
}

// A thread for each mode and output of each pair. It takes the entries whose slots' rows are there.
S3Q_KERNEL void pair_modes_kernel(Batch batch, ModeProductList list, int end_slot) {
  const auto width = static_cast<int>(batch.moment_stride / 2);
  const int index = thread_index() / width;
  if (index >= batch.pair_count) return;
  const std::int64_t k = thread_index() % width / list.outputs;
  const PairEntries pair = batch.pairs[index];
  if (k > batch.view.surface_of(pair.body).last_density_mode) return;
  math::Point sum{0, 0};
  for (int entry = pair.first; entry < pair.first + pair.count; ++entry) {
    const int slot = batch.slot_of_entry[entry];
    if (slot < batch.first_slot || slot >= end_slot) continue;
    const double* row = batch.rows + (slot - batch.first_slot) * batch.row_stride;
    for (int n = 0; n < list.count; ++n) {
      if (list.products[n].output != thread_index() % width % list.outputs) continue;
      sum = sum + math::panel_product<double>(list, n, k, batch.order, integrals_of(batch, entry).data, row);
    }
  }
  double* mode = batch.pair_moments + 2 * static_cast<std::int64_t>(thread_index());
  mode[0] += sum.re / math::max(pair.probes, 1);
  mode[1] += sum.im / math::max(pair.probes, 1);
}

S3Q_KERNEL void unsort_kernel(Entries entries, int* slot_of_entry) {
  if (thread_index() < entries.count)
    slot_of_entry[entries.items[thread_index()].sum] = entries.items[thread_index()].slot;
}

}  // namespace

const ModeStages& mode_stages(int kernel) {
  static const auto kStages = all_stages(math::AllKernels{});
  return kStages[kernel];
}

void list_slots(const Batch& batch, Entries entries) {
  launch(unsort_kernel, entries.count, batch.stream, entries, batch.slot_of_entry);
}

void add_pair_modes(const Batch& batch, const ModeProductList& products, int end_slot) {
  launch(pair_modes_kernel, static_cast<int>(batch.pair_count * batch.moment_stride / 2), batch.stream, batch,
         products, end_slot);
}

void add_pair_moments(const Batch& batch) {
  const auto columns = static_cast<int>(batch.integral_stride / batch.order);
  launch(pair_moments_kernel, batch.pair_count * columns, batch.stream, batch, batch.slot_of_entry, columns);
}

}  // namespace s3q::cuda
