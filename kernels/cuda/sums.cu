// The sums over panels and pairs. Each has one owner and a fixed order, so the result is repeatable.
#include "kernels/cuda/launch.cuh"
#include "kernels/math/rules/classify.hpp"

namespace s3q::cuda {
namespace {

using math::kMaxChannels;

__device__ __forceinline__ void add_sums(const PartialSum* first, const PartialSum* end, PartialSum& total) {
  for (const PartialSum* sum = first; sum < end; ++sum) {
    total.value += sum->value;
    total.magnitude += sum->magnitude;
    total.routes |= sum->routes;
  }
}

S3Q_KERNEL void sum_pairs_kernel(Batch batch, int channels, Window window) {
  if (thread_index() >= batch.pair_count) return;
  const PairEntries pair = batch.pairs[thread_index()];
  const math::BodyRecord& body = batch.view.bodies[pair.body];
  const math::SurfaceRecord& surface = batch.view.surfaces[body.surface];
  const int groups = batch.order / math::kRingGroup;
  PartialSum sum{{}, 0, pair.routes | math::root_route(surface)};
  add_sums(batch.sums + pair.first * groups, batch.sums + (pair.first + pair.count) * groups, sum);

  const bool reliable = pair.count > 0 && math::is_reliable(surface, sum.magnitude / pair.probes);

  const auto world = math::to_world(body.frame, pair.phase, batch.view.output_scale(body) / pair.probes,
                                    sum.value, channels);
  S3Q_UNROLL
  for (int c = 0; c < kMaxChannels; ++c) sum.value[c] = reliable ? world[c] : 0;
  const int place = batch.first_pair + thread_index();
  if (!reliable) {
    sum.routes |= math::kFallbackRoute;
    window.flagged[place] = 1;
  }
  window.sums[place] = sum;
}

S3Q_KERNEL void add_window_kernel(Chunk chunk, Window window) {
  if (thread_index() >= chunk.count) return;
  const int target = chunk.order[thread_index()];
  const int end = chunk.pair_ends[thread_index()] - window.first;
  const int first = math::max(end - chunk.pair_counts[target], 0);
  if (first >= math::min(end, window.capacity)) return;
  PartialSum total{};
  add_sums(window.sums + first, window.sums + math::min(end, window.capacity), total);
  S3Q_UNROLL
  for (int c = 0; c < kMaxChannels; ++c) {
    if (c < chunk.channels)
      chunk.result[static_cast<std::int64_t>(target) * chunk.channels + c] += total.value[c];
  }
  chunk.routes[target] |= total.routes;
}

// All the threads of a block take part.
__device__ __forceinline__ void count_block(bool holds, unsigned long long* counter) {
  const int count = __syncthreads_count(holds);
  if (threadIdx.x == 0 && count > 0) atomicAdd(counter, static_cast<unsigned long long>(count));
}

S3Q_KERNEL void count_routes_kernel(Chunk chunk) {
  const int target = thread_index();
  const bool exists = target < chunk.count;
  const unsigned routes = exists ? chunk.routes[target] : 0;
  for (int route = 0; route < math::kRouteCount; ++route)
    count_block((routes >> route & 1U) != 0, chunk.counters->route_targets + route);
  count_block(exists && chunk.pair_counts[target] > 0, &chunk.counters->near_targets);
  for (int c = 0; exists && c < chunk.channels; ++c) {
    if (isfinite(chunk.result[static_cast<std::int64_t>(target) * chunk.channels + c])) continue;
    atomicMax(&chunk.counters->last_overflow,
              static_cast<unsigned long long>(chunk.first_target + target + 1));
  }
}

S3Q_KERNEL void corrections_kernel(const Correction* corrections, int count, int channels, double* result) {
  if (thread_index() >= count) return;
  const Correction& correction = corrections[thread_index()];
  for (int c = 0; c < channels; ++c) result[correction.target * channels + c] += correction.value[c];
}

}  // namespace

void sum_pairs(const Batch& batch, int channels, const Window& window) {
  launch(sum_pairs_kernel, batch.pair_count, batch.stream, batch, channels, window);
}

void add_window(const Chunk& chunk, const Window& window) {
  launch(add_window_kernel, chunk.count, chunk.stream, chunk, window);
}

void count_routes(const Chunk& chunk) { launch(count_routes_kernel, chunk.count, chunk.stream, chunk); }

void add_corrections(const Correction* corrections, int count, int channels, double* result,
                     cudaStream_t stream) {
  launch(corrections_kernel, count, stream, corrections, count, channels, result);
}

}  // namespace s3q::cuda
