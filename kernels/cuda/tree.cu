// The tree of bodies and the shared cells. Every sum has one owner and a fixed order.
#include "kernels/cuda/launch.cuh"
#include "kernels/cuda/tree_stages.hpp"
#include "kernels/math/expansions/leaf_value.hpp"
#include "kernels/math/expansions/outgoing.hpp"

namespace s3q::cuda {
namespace {

using math::TreeView;
using math::Wave;

static_assert(kScratchThreads == kBlockThreads);

// A thread's share of a batch of bodies, where each mode has `each` threads.
struct BodyThread {
  __device__ BodyThread(const TreeView& tree, const BodyBatch& bodies, double* scratch, int each)
      : item(thread_index() % each),
        mode(thread_index() / each % bodies.modes),
        index(thread_index() / each / bodies.modes),
        exists(index < bodies.count),
        source(tree.sources[bodies.first + (exists ? index : 0)]),
        sphere(tree.spheres[source.sphere]),
        samples{scratch + index * math::SphereSamples::numbers(bodies.modes, tree.sampled_channels),
                tree.sampled_channels} {}

  int item, mode, index;
  bool exists;
  const math::SourceRecord& source;
  const math::SphereRecord& sphere;
  math::SphereSamples samples;
};

S3Q_KERNEL void sample_spheres_kernel(TreeView tree, BodyBatch bodies, double* scratch) {
  const BodyThread own(tree, bodies, scratch, tree.harmonics.body_order);
  if (own.exists && own.mode < own.sphere.sampled_modes && own.item < own.sphere.order)
    math::sample_sphere<double>(tree, own.source, own.mode, own.item, own.samples);
}

S3Q_KERNEL void separate_channels_kernel(TreeView tree, BodyBatch bodies, double* scratch) {
  const BodyThread own(tree, bodies, scratch, 1);
  if (own.exists && own.mode < own.sphere.sampled_modes)
    math::separate_channels(tree, own.sphere, own.mode, own.samples);
}

template <int Parts>
S3Q_KERNEL void project_kernel(TreeView tree, BodyBatch bodies, double* scratch) {
  const BodyThread own(tree, bodies, scratch, tree.channels / Parts);
  if (own.exists && own.mode < own.sphere.modes)
    math::project<Parts>(tree, own.source, own.mode, own.item * Parts, own.samples);
}

// The threads of a warp have the same degree.
S3Q_KERNEL void orient_kernel(TreeView tree, BodyBatch bodies) {
  const int body = bodies.first + thread_index() / tree.channels % bodies.count;
  const int n = thread_index() / tree.channels / bodies.count;
  if (n < tree.expansions[body].order) math::orient(tree, body, n, thread_index() % tree.channels);
}

using ThreadScratch = math::Scratch<double, kScratchThreads>;

__device__ __forceinline__ ThreadScratch scratch_of(double* scratch, int thread, int order, int parts) {
  return {scratch +
          static_cast<std::int64_t>(thread / kScratchThreads) * kScratchThreads *
              math::translation_numbers(order, parts) +
          thread % kScratchThreads};
}

__device__ __forceinline__ int part_stride(const math::Translation& translation) {
  return math::coefficient_count(math::max<int>(translation.from_order, translation.to_order));
}

template <Wave W, bool Crosses>
S3Q_KERNEL void translate_kernel(TreeView tree, TranslationBatch batch, double* scratch) {
  constexpr int kParts = math::kPartsOf<W>;
  const int fields = tree.channels / kParts;
  if (thread_index() >= batch.count * fields) return;
  const math::Translation translation = batch.translations[thread_index() / fields];
  const ThreadScratch own = scratch_of(scratch, thread_index(), batch.order, kParts);
  for (int part = 0; part < kParts; ++part)
    math::load_channel(tree, translation, thread_index() % fields * kParts + part, 0,
                       own.from(part * part_stride(translation)));
  math::translate<W, Crosses>(tree.harmonics, batch.shift, math::geometry_of(tree, translation),
                              tree.wavenumber, translation.from_order, translation.to_order, own);
}

// A block for each channel of each expansion that the batch goes to.
S3Q_KERNEL void add_translations_kernel(TreeView tree, TranslationBatch batch, int parts, double* scratch) {
  const int run = static_cast<int>(blockIdx.x) / tree.channels;
  const int channel = static_cast<int>(blockIdx.x) % tree.channels;
  const auto first = static_cast<int>(math::max<std::int64_t>(batch.starts[run] - batch.first, 0));
  const auto end =
      static_cast<int>(math::min<std::int64_t>(batch.starts[run + 1] - batch.first, batch.count));
  const math::Expansion& to = tree.expansions[batch.translations[first].to];
  const int count = math::coefficient_count(to.order);
  for (int i = static_cast<int>(threadIdx.x); i < count; i += kBlockThreads) {
    double& total = tree.coefficients[to.first + static_cast<std::int64_t>(channel) * count + i];
    double sum = total;
    for (int n = first; n < end; ++n) {
      const math::Translation translation = batch.translations[n];
      if (i >= math::coefficient_count(translation.to_order)) continue;
      sum += scratch_of(scratch, (n * tree.channels + channel) / parts, batch.order,
                        parts)[channel % parts * part_stride(translation) + i];
    }
    total = sum;
  }
}

// A block for each leaf.
template <class Kind>
S3Q_KERNEL void sum_leaves_kernel(TreeView tree) {
  constexpr int kOutputs = Kind::kOutputs;
  const math::TargetLeaf leaf = tree.leaves[blockIdx.x];
  for (std::int64_t i = leaf.first + threadIdx.x; i < leaf.first + leaf.count; i += kBlockThreads) {
    const double* point = tree.coordinates + 3 * i;
    const auto value = math::leaf_value<Kind, double>(tree, leaf, {point[0], point[1], point[2]},
                                                      [](double x) { return x; });
    for (int c = 0; c < kOutputs; ++c)
      tree.result[static_cast<std::int64_t>(tree.targets[i]) * kOutputs + c] = value[c] * tree.largest;
  }
}

// A block fills a run's cell, and then evaluates its pairs.
template <int Outputs>
S3Q_KERNEL void sum_runs_kernel(TreeView tree, math::SharedTablesView tables, RunBatch batch,
                                double* scratch) {
  double* coefficients = scratch + blockIdx.x * batch.numbers;
  const auto thread = static_cast<int>(threadIdx.x);
  for (std::int64_t index = blockIdx.x; index < batch.runs; index += gridDim.x) {
    const math::CellRun run = tables.runs[index];
    const math::SourceRecord& source = tree.sources[run.source];
    const math::SharedCell& cell = tables.cells[run.cell];
    math::fill_cell<double>(*tree.products, cell, tree.series + source.series, thread, kBlockThreads,
                            coefficients, [](const math::Point& mode, int /*left*/, double* place) {
                              place[0] = mode.re;
                              place[1] = mode.im;
                            });
    __syncthreads();
    for (std::int64_t pair = run.first_pair + thread; pair < run.first_pair + run.count;
         pair += kBlockThreads) {
      const double* point = tables.points + 3 * static_cast<std::int64_t>(tables.targets[pair]);
      const auto located = math::locate<double>(source.frame, {point[0], point[1], point[2]});
      const auto sums = math::filled_value<Outputs>(cell, coefficients,
                                                    math::place_in(cell, located.meridian), located.phase);
      math::Value value{};
      for (int c = 0; c < Outputs; ++c) value[c] = sums[c];
      value = math::to_world(source.frame, located.phase, source.output_scale * tree.largest, value, Outputs);
      for (int c = 0; c < Outputs; ++c) tables.values[pair * Outputs + c] = value[c];
    }
    __syncthreads();
  }
}

S3Q_KERNEL void add_pairs_kernel(TreeView tree, math::SharedTablesView tables) {
  if (thread_index() < tree.target_count)
    math::add_pair_values(tables, thread_index(), tree.products->outputs, tree.result);
}

int parts_of(const TreeLaunch& work) { return math::oscillates(work.wave) ? 2 : 1; }

}  // namespace

void expand_bodies(const TreeLaunch& work, const BodyBatch& bodies) {
  const TreeView& tree = work.tree;
  const int modes = bodies.count * bodies.modes;
  launch(sample_spheres_kernel, modes * tree.harmonics.body_order, work.stream, tree, bodies, work.scratch);
  if (tree.channels == math::kStokesChannels || tree.differentiates)
    launch(separate_channels_kernel, modes, work.stream, tree, bodies, work.scratch);
  launch(parts_of(work) == 1 ? project_kernel<1> : project_kernel<2>, modes * tree.channels / parts_of(work),
         work.stream, tree, bodies, work.scratch);
  launch(orient_kernel, bodies.count * tree.channels * tree.harmonics.order, work.stream, tree, bodies);
}

void translate(const TreeLaunch& work, const TranslationBatch& batch) {
  math::with_wave(work.wave, [&](auto wave) {
    constexpr Wave kWave = decltype(wave)::value;
    launch(batch.shift == math::kCross ? translate_kernel<kWave, true> : translate_kernel<kWave, false>,
           batch.count * work.tree.channels / parts_of(work), work.stream, work.tree, batch, work.scratch);
  });
  launch(add_translations_kernel, batch.runs * work.tree.channels * kBlockThreads, work.stream, work.tree,
         batch, parts_of(work), work.scratch);
}

void sum_leaves(const TreeLaunch& work, int leaves) {
  math::with_wave(work.wave, [&](auto wave) {
    math::with_leaf_kind<decltype(wave)::value>(work.tree, [&](auto kind) {
      launch_blocks(sum_leaves_kernel<decltype(kind)>, leaves, work.stream, work.tree);
    });
  });
}

void add_shared_cells(const TreeLaunch& work, const math::SharedTablesView& tables, const RunBatch& batch) {
  math::with_outputs(work.outputs, [&](auto count) {
    launch_blocks(sum_runs_kernel<decltype(count)::value>, batch.blocks, work.stream, work.tree, tables,
                  batch, work.scratch);
  });
  launch(add_pairs_kernel, static_cast<int>(work.tree.target_count), work.stream, work.tree, tables);
}

}  // namespace s3q::cuda
