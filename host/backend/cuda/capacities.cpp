#include "host/backend/cuda/capacities.hpp"

#include <algorithm>
#include <limits>

namespace s3q::host {
namespace {

// Eight uses share the budget: the chunk, the windows, the staging area (twice), a batch's upload and sums,
// its phases, its rows, and its moments and numerators.
constexpr std::size_t kShares = 8;

constexpr std::size_t kStagedBytesPerPair = 512;  // typically; more only costs a wait
constexpr int kMostEntriesOfPair = 1024;
constexpr std::size_t kLargestPairBytes =
    kMostEntriesOfPair * (sizeof(math::PanelGeometry) + sizeof(cuda::Slot) + sizeof(cuda::Entry));

int fitting(std::size_t share, std::size_t item_bytes, std::size_t most) {
  return static_cast<int>(std::clamp<std::size_t>(share / item_bytes, 1, std::max<std::size_t>(most, 1)));
}

ChunkCapacity chunk_capacity(const TargetScope& scope, std::size_t targets, std::size_t share) {
  constexpr std::size_t kBytesPerTarget = 192;
  constexpr std::size_t kMostIndices = std::numeric_limits<int>::max() / 2;  // of the chunk's pairs
  // Twice what the largest GPUs run of the far kernel at once.
  constexpr std::size_t kThreadsOfDevice = 1 << 17;
  const std::size_t bytes =
      std::max(kBytesPerTarget + sizeof(std::uint32_t) * scope.words, kStagedBytesPerPair / 2);
  const int count = fitting(share, bytes, std::min<std::size_t>(targets, kMostIndices / scope.patches));
  const std::size_t all_sums = static_cast<std::size_t>(count) * scope.slices.count;
  return {.targets = count,
          .far_sums = fitting(share / 4, sizeof(math::Value), std::min(all_sums, kThreadsOfDevice))};
}

int window_pairs(const TargetScope& scope, const ChunkCapacity& chunk, std::size_t share) {
  constexpr std::int64_t kPairsPerTarget = 4;
  constexpr std::size_t kBytesPerPair = 3 * sizeof(math::NearPair) + 2 + sizeof(cuda::PartialSum);
  return fitting(share, kBytesPerPair, chunk.targets * std::min(scope.patches, kPairsPerTarget));
}

BatchCapacity batch_capacity(const QuadratureRules& rules, int window_pairs, std::size_t share) {
  constexpr int kLargestBatch = 8192;          // fills a device; more would only delay its start
  constexpr std::size_t kEntriesPerPair = 16;  // typically; more only ends a batch early
  const std::size_t phase_bytes =
      2 * sizeof(math::Complex<double>) * (rules.largest(&math::SurfaceRecord::last_density_mode) + 1);
  const int pairs = fitting(share, phase_bytes, std::min(window_pairs, kLargestBatch));
  return {.pairs = pairs,
          .entries = fitting(share / 2, 2 * sizeof(cuda::PartialSum), pairs * kEntriesPerPair),
          .bytes = std::min(share / 2, kLargestPairBytes + pairs * kStagedBytesPerPair),
          .entries_of_pair = kMostEntriesOfPair};
}

// Mode integrals take half the share of the rows, and what a pair makes of them half that of the phases.
BatchCapacity with_mode_integrals(const QuadratureRules& rules, const BatchCapacity& batch,
                                  std::size_t numbers_of_pair, std::size_t share) {
  constexpr int kEntriesOfDeepPair = 128;
  const std::size_t entry_bytes = sizeof(double) * rules.integral_numbers();
  return {
      .pairs = fitting(share / 2, sizeof(double) * numbers_of_pair, batch.pairs),
      .entries = fitting(share / 2, entry_bytes, batch.entries),
      .bytes = batch.bytes,
      .entries_of_pair = std::max(fitting(share / 2, entry_bytes, kMostEntriesOfPair), kEntriesOfDeepPair)};
}

LaunchCapacity launch_capacity(const QuadratureRules& rules, const BatchCapacity& batch, std::size_t share) {
  constexpr int kLargestTransform = 2048;  // more would only pad the last one
  constexpr std::size_t kMostRowBytes = std::size_t{1} << 28;
  // The work area of a transform is about as large as its input.
  const std::size_t entry_bytes = sizeof(math::PolarMoments) + 3 * sizeof(double) * rules.numerator_numbers();
  return {.slots = fitting(std::min(share, kMostRowBytes), sizeof(double) * rules.row_numbers(),
                           batch.bytes / sizeof(math::PanelGeometry)),
          .entries = fitting(
              share, entry_bytes,
              rules.spec.samples_numerators() ? std::min(batch.pairs, kLargestTransform) : batch.entries)};
}

}  // namespace

std::size_t BatchCapacity::most_bytes() const { return bytes + kLargestPairBytes; }

Capacities capacities(const QuadratureRules& rules, SweepRequest::Near near, const Targets& targets,
                      std::size_t budget) {
  const std::size_t share = budget / kShares;
  Capacities room{};
  const TargetScope scope(rules, targets);
  room.chunk = chunk_capacity(scope, targets.count(), share);
  room.window_pairs = window_pairs(scope, room.chunk, share);
  room.batch = batch_capacity(rules, room.window_pairs, share);
  room.launch = launch_capacity(rules, room.batch, share);
  const std::size_t one_batch = room.batch.most_bytes();
  room.staging_bytes =
      std::max(one_batch, std::min(2 * share, one_batch + room.window_pairs * kStagedBytesPerPair));
  if (near == SweepRequest::Near::kModeIntegrals || near == SweepRequest::Near::kPotentialModes) {
    room.batch = with_mode_integrals(rules, room.batch, pair_numbers(rules, near), share);
    room.launch.slots = near == SweepRequest::Near::kModeIntegrals ? 0 : (room.launch.slots + 1) / 2;
  }
  return room;
}

std::size_t pair_numbers(const QuadratureRules& rules, SweepRequest::Near near) {
  if (near == SweepRequest::Near::kModeIntegrals) return rules.moment_numbers();
  return std::size_t{2} * rules.spec.traits.outputs *
         (rules.largest(&math::SurfaceRecord::last_density_mode) + 1);
}

TargetScope::TargetScope(const QuadratureRules& rules, const Targets& targets)
    : patches(targets.bodies.empty() ? rules.patch_count : rules.largest(&math::SurfaceRecord::patch_count)),
      words(static_cast<int>((patches + cuda::kBitsPerWord - 1) / cuda::kBitsPerWord)) {
  constexpr int kMostSlices = 4096;
  constexpr std::int64_t kFewestSources = 512;  // of a slice, which must also locate its target
  const int bodies = targets.bodies.empty() ? static_cast<int>(rules.bodies.size()) : 1;
  std::int64_t sources = 0;
  for (const SurfaceRules& own : rules.of_surfaces)
    sources = std::max(sources, own.far.ring_count() * own.far.azimuths);
  const int each = (bodies + kMostSlices - 1) / kMostSlices;
  const int parts = fitting(sources, kFewestSources, kMostSlices / bodies);
  slices = {.bodies_each = each, .parts_of_body = parts, .count = (bodies + each - 1) / each * parts};
}

}  // namespace s3q::host
