// Stage 1: a thread for each target.
#include "kernels/cuda/launch.cuh"
#include "kernels/cuda/sort_key.hpp"

namespace s3q::cuda {
namespace {

// Calls visit(body index, body, surface, located target) for each body whose box holds the target.
template <class Visit>
__device__ __forceinline__ void for_each_candidate(const Chunk& chunk, int target, const Visit& visit) {
  const math::RulesView& view = chunk.view;
  const auto point = target_point(chunk, target);
  for (int box = math::next_leaf(view, 0, point.value); box < view.box_count;
       box = math::next_leaf(view, box + 1, point.value)) {
    const int index = view.boxes[box].body;
    const math::BodyRecord& body = view.bodies[index];
    if (is_served(chunk, target, index)) continue;
    visit(index, body, view.surfaces[body.surface], math::locate(body.frame, point));
  }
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
          near_word(chunk, target, body.first_patch + patch) |= bit_of(body.first_patch + patch);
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
          if (!was_classified_near(chunk, target, body.first_patch + patch)) continue;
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
