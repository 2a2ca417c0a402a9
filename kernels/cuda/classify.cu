// Stage 1: a thread for each target.
#include "kernels/cuda/launch.cuh"
#include "kernels/cuda/sort_key.hpp"

namespace s3q::cuda {
namespace {

// Calls visit(body index, body, surface, located target) for each body whose box holds the target, or that it
// is paired with.
template <class Visit>
__device__ __forceinline__ void for_each_candidate(const Chunk& chunk, int target, const Visit& visit) {
  const math::RulesView& view = chunk.view;
  const auto point = target_point(chunk, target);
  const auto take = [&](int index) {
    const math::BodyRecord& body = view.bodies[index];
    if (!is_served(chunk, target, index))
      visit(index, body, view.surfaces[body.surface], math::locate(body.frame, point));
  };
  if (chunk.bodies != nullptr) return take(chunk.bodies[target]);
  for (int box = math::next_leaf(view, 0, point.value); box < view.box_count;
       box = math::next_leaf(view, box + 1, point.value))
    take(view.boxes[box].body);
}

S3Q_KERNEL void classify_kernel(Chunk chunk) {
  const int target = thread_index();
  if (target >= chunk.count) return;
  const math::RulesView& view = chunk.view;
  int pairs = 0;
  unsigned key = far_key(view.body_count);
  for_each_candidate(
      chunk, target, [&](int index, const auto& body, const auto& surface, const auto& located) {
        const bool is_first = pairs == 0;
        for (int patch = 0; patch < surface.patch_count; ++patch) {
          if (!math::is_near(view.patches[surface.first_patch + patch], view.discs, located.meridian))
            continue;
          near_word(chunk, target, first_bit(chunk, body) + patch) |= bit_of(first_bit(chunk, body) + patch);
          ++pairs;
        }
        if (is_first && pairs > 0) key = near_key(index, math::polar_root(view, surface, located.meridian));
      });
  chunk.keys[target] = key;
  chunk.identity[target] = target;
  chunk.pair_counts[target] = pairs;
}

// The bits decide, so this and the far rule cannot disagree on a target at the edge of a disc.
S3Q_KERNEL void list_pairs_kernel(Chunk chunk, Window window) {
  const int rank = thread_index();
  if (rank >= chunk.count) return;
  const int end = chunk.pair_ends[rank] - window.first;
  if (rank == chunk.count - 1) *window.chunk_pairs = chunk.pair_ends[rank];
  const int target = chunk.order[rank];
  int place = end - chunk.pair_counts[target];
  if (place == end || end <= 0 || place >= window.capacity) return;
  for_each_candidate(
      chunk, target, [&](int index, const auto& body, const auto& surface, const auto& located) {
        const math::PolarRoot<double> root = math::polar_root(chunk.view, surface, located.meridian);
        for (int patch = 0; patch < surface.patch_count; ++patch) {
          if (!was_classified_near(chunk, target, first_bit(chunk, body) + patch)) continue;
          if (place >= 0 && place < window.capacity)
            window.listed[place] = {located, root, chunk.first_target + target, index, patch};
          ++place;
        }
      });
}

}  // namespace

void classify(const Chunk& chunk) {
  clear(chunk.near_bits, sizeof(std::uint32_t) * chunk.words * chunk.count, chunk.stream);
  launch(classify_kernel, chunk.count, chunk.stream, chunk);
}

void list_pairs(const Chunk& chunk, const Window& window) {
  launch(list_pairs_kernel, chunk.count, chunk.stream, chunk, window);
}

}  // namespace s3q::cuda
