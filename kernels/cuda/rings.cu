// Stages 5 to 7: a thread for each ring, so that half a warp is one group of a panel's nodes.
#include <cub/warp/warp_reduce.cuh>

#include "kernels/cuda/launch.cuh"
#include "kernels/math/panel_density.hpp"
#include "kernels/math/pde/table.hpp"

namespace s3q::cuda {
namespace {

using math::kRingGroup;

// The ring that a thread integrates.
template <class Kernel>
struct RingThread {
  static constexpr int kChannels = Kernel::kTraits.channels;
  using Totals = math::TotalsOf<Kernel, double>;

  const Batch& batch;
  int place, node;  // `place` counts the entries of this launch
  Entry entry;

  __device__ RingThread(const Batch& work, Entries entries)
      : batch(work),
        place(thread_index() / work.order),
        node(thread_index() % work.order),
        entry(entries.items[place]) {}

  __device__ const math::SurfaceTable& surface() const {
    return batch.tables.surfaces[batch.tables.bodies[batch.slots[entry.slot].body].surface];
  }

  __device__ math::Ring<double> ring() const {
    return math::ring_at<double>(batch.panels[entry.slot], node, batch.probes[entry.probe]);
  }

  __device__ math::RingModes modes(bool transformed = false) const {
    const int rings = batch.transform_rings;
    if (transformed)
      return {batch.transformed + 2 * thread_index(), 2 * kChannels * rings, 2 * rings, 1,
              batch.tables.unturned};
    return math::row_modes(batch.rows + (entry.slot - batch.first_slot) * batch.row_stride + node, kChannels,
                           batch.order,
                           batch.phases + static_cast<std::int64_t>(entry.probe) * batch.phase_stride);
  }

  __device__ void add_to_group(const Totals& totals) const {
    using Reduce = cub::WarpReduce<double, kRingGroup>;
    __shared__ typename Reduce::TempStorage storage[kBlockThreads / kRingGroup];
    Reduce reduce(storage[threadIdx.x / kRingGroup]);
    math::Channels<double, kChannels> value;
    S3Q_UNROLL
    for (int c = 0; c < kChannels; ++c) value[c] = reduce.Sum(totals.value[c]);
    const double magnitude = reduce.Sum(totals.magnitude);
    if (node % kRingGroup != 0) return;
    PartialSum& sum = batch.sums[(entry.sum * batch.order + node) / kRingGroup];
    S3Q_UNROLL
    for (int c = 0; c < kChannels; ++c) sum.value[c] += value[c];
    sum.magnitude += magnitude;
    sum.routes |= totals.routes;
  }
};

struct Sample {
  template <class Kernel>
  __device__ void operator()(const RingThread<Kernel>& thread, math::TotalsOf<Kernel, double>& totals) const {
    const Batch& batch = thread.batch;
    math::sample_numerator<Kernel>(batch.tables, thread.surface(), thread.ring(), thread.modes(),
                                   batch.numerators + thread_index(), batch.transform_rings, totals);
  }
};

struct Gauss {
  bool transformed;

  template <class Kernel>
  __device__ void operator()(const RingThread<Kernel>& thread, math::TotalsOf<Kernel, double>& totals) const {
    const math::Tables& tables = thread.batch.tables;
    const math::RingSwap<Kernel, double> rings(thread.ring(), thread.modes(transformed), tables.steps);
    math::add_gauss_rings(rings, tables.choices + thread.surface().first_choice, totals);
  }
};

struct Swap {
  bool transformed;

  template <class Kernel>
  __device__ void operator()(const RingThread<Kernel>& thread, math::TotalsOf<Kernel, double>& totals) const {
    const Batch& batch = thread.batch;
    const math::RingSwap<Kernel, double> rings(thread.ring(), thread.modes(transformed), batch.tables.steps);
    math::add_swapped_rings(rings, *batch.tables.rule, batch.moments[thread.place], thread.node,
                            thread.surface().last_mode, totals);
  }
};

struct Trapezoidal {
  template <class Kernel>
  __device__ void operator()(const RingThread<Kernel>& thread, math::TotalsOf<Kernel, double>& totals) const {
    math::add_trapezoidal_rings<Kernel>(thread.batch.tables, thread.surface(), thread.ring(), thread.modes(),
                                        totals);
  }
};

struct Graded {
  template <class Kernel>
  __device__ void operator()(const RingThread<Kernel>& thread, math::TotalsOf<Kernel, double>& totals) const {
    math::add_graded_rings<Kernel>(thread.ring(), thread.modes(), thread.surface(),
                                   thread.batch.tables.rule->graded, totals);
  }
};

template <class Kernel, class Rule>
S3Q_KERNEL void ring_kernel(Batch batch, Entries entries, Rule rule) {
  if (thread_index() >= entries.count * batch.order) return;
  const RingThread<Kernel> thread(batch, entries);
  math::TotalsOf<Kernel, double> totals;
  rule(thread, totals);
  thread.add_to_group(totals);
}

template <class Kernel, class Rule, class... Settings>
void launch_rings(const Batch& batch, Entries entries, Settings... settings) {
  launch(ring_kernel<Kernel, Rule>, entries.count * batch.order, batch.stream, batch, entries,
         Rule{settings...});
}

template <class Kernel>
RingStages stages_of() {
  RingStages table{launch_rings<Kernel, Sample>, launch_rings<Kernel, Gauss, bool>,
                   launch_rings<Kernel, Swap, bool>, nullptr, nullptr};
  if constexpr (Kernel::kTraits.wave != math::Wave::kNone)
    table.trapezoidal = launch_rings<Kernel, Trapezoidal>;
  if constexpr (Kernel::kTraits.wave == math::Wave::kDecaying) table.graded = launch_rings<Kernel, Graded>;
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
