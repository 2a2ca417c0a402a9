#include "host/backend/cuda/workspace.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace s3q::host {
namespace {

using math::SurfaceRecord;

// Eight uses share the budget: the chunk, the windows, the staging area (twice), a batch's upload and sums,
// its phases, its rows, and its moments and numerators.
constexpr std::size_t kShares = 8;

constexpr std::size_t kChunkBytesPerTarget = 192;
constexpr std::size_t kStagedBytesPerPair = 512;  // typically; more only costs a wait
constexpr std::size_t kEntriesPerPair = 16;       // likewise; more only ends a batch early
constexpr std::size_t kWindowBytesPerPair = 2 * (sizeof(math::NearPair) + 1) + sizeof(cuda::PartialSum);
constexpr int kMostEntriesOfPair = 1024;
constexpr std::size_t kLargestPairBytes =
    kMostEntriesOfPair * (sizeof(math::PanelGeometry) + sizeof(cuda::Slot) + sizeof(cuda::Entry));

// Enough to fill a device. More would only delay its start, or pad the last transform.
constexpr std::size_t kLargestBatch = 8192;
constexpr std::size_t kLargestTransform = 2048;
constexpr std::size_t kMostRowBytes = std::size_t{1} << 28;

int fitting(std::size_t share, std::size_t item_bytes, std::size_t most) {
  return static_cast<int>(std::clamp<std::size_t>(share / item_bytes, 1, std::max<std::size_t>(most, 1)));
}

int words_per_target(const QuadratureRules& rules) {
  return static_cast<int>((rules.patch_count + cuda::kBitsPerWord - 1) / cuda::kBitsPerWord);
}

// ModeIntegrals take the share of the rows, and moments that of the phases.
void make_room_for_responses(const QuadratureRules& rules, std::size_t share, Capacities& room) {
  constexpr int kEntriesOfDeepPair = 128;
  const int entries = fitting(share / 2, sizeof(double) * rules.integral_numbers(), room.batch_entries);
  room.pair_entries =
      std::clamp(fitting(share / 2, sizeof(double) * rules.integral_numbers(), kMostEntriesOfPair),
                 kEntriesOfDeepPair, kMostEntriesOfPair);
  room.batch_entries = entries;
  room.batch_pairs = fitting(share / 2, sizeof(double) * rules.moment_numbers(), room.batch_pairs);
  room.slots = 0;
}

}  // namespace

Capacities capacities(const QuadratureRules& rules, std::size_t targets, std::size_t budget) {
  constexpr std::size_t kMostIndices = std::numeric_limits<int>::max() / 2;
  constexpr std::size_t kPairsPerTarget = 4;
  const std::size_t share = budget / kShares;
  const auto patches = static_cast<std::size_t>(rules.patch_count);
  Capacities room{};
  const std::size_t target_bytes = std::max(
      kChunkBytesPerTarget + sizeof(std::uint32_t) * words_per_target(rules), kStagedBytesPerPair / 2);
  room.targets = fitting(share, target_bytes, std::min(targets, kMostIndices / patches));
  room.pairs = fitting(share, kWindowBytesPerPair, room.targets * std::min(patches, kPairsPerTarget));
  const std::size_t phase_bytes =
      2 * sizeof(math::Complex<double>) * (rules.largest(&SurfaceRecord::last_density_mode) + 1);
  room.batch_pairs = fitting(share, phase_bytes, std::min<std::size_t>(room.pairs, kLargestBatch));
  room.batch_entries = fitting(share / 2, 2 * sizeof(cuda::PartialSum), room.batch_pairs * kEntriesPerPair);
  room.batch_bytes = std::min(share / 2, kLargestPairBytes + room.batch_pairs * kStagedBytesPerPair);
  room.slots = fitting(std::min(share, kMostRowBytes), sizeof(double) * rules.row_numbers(),
                       room.batch_bytes / sizeof(math::PanelGeometry));
  // The work area of a transform is about as large as its input.
  const std::size_t entry_bytes = sizeof(math::PolarMoments) + 3 * sizeof(double) * rules.numerator_numbers();
  const std::size_t most_entries = rules.spec.samples_numerators()
                                       ? std::min<std::size_t>(room.batch_pairs, kLargestTransform)
                                       : room.batch_entries;
  room.launch_entries = fitting(share, entry_bytes, most_entries);
  const std::size_t largest_batch = room.batch_bytes + kLargestPairBytes;
  room.staging_bytes =
      std::max(largest_batch, std::min(2 * share, largest_batch + room.pairs * kStagedBytesPerPair));
  room.pair_entries = kMostEntriesOfPair;
  if (rules.purpose.responds) make_room_for_responses(rules, share, room);
  return room;
}

// Half of what is free leaves room for the tables, and for the caller.
CudaWorkspace::CudaWorkspace(const PlanSpec& spec)
    : device_(cuda::current_device()),
      budget_(std::min<std::size_t>(spec.options.memory_budget, cuda::free_device_bytes() / 2)) {}

void CudaWorkspace::prepare(const QuadratureRules& rules, std::int64_t targets, cudaStream_t stream) {
  capacity = capacities(rules, targets, budget_);
  chunk = {};
  batch = {};
  chunk.stream = batch.stream = stream;
  chunk.channels = rules.spec.traits.outputs;
  chunk.words = words_per_target(rules);
  chunk.scratch_bytes = cuda::sort_scratch_bytes(capacity.targets);
  batch.order = rules.spec.rule.order;
  batch.phase_stride = rules.largest(&SurfaceRecord::last_density_mode) + 1;
  batch.row_stride = static_cast<std::int64_t>(rules.row_numbers());
  batch.transform_rings = capacity.launch_entries * batch.order;
  if (rules.purpose.responds) {
    batch.integral_stride = static_cast<std::int64_t>(rules.integral_numbers());
    batch.moment_stride = static_cast<std::int64_t>(rules.moment_numbers());
    batch.singular_stride = static_cast<std::int64_t>(rules.numerator_numbers());
  } else {
    plan_transforms(rules);
  }
  lay_out_device(rules, scratch_.reserve(lay_out_device(rules, nullptr)));
  lay_out_pinned(pinned_.reserve(lay_out_pinned(nullptr)));
  release_staging();
  upload_tables(rules, stream);
}

void CudaWorkspace::plan_transforms(const QuadratureRules& rules) {
  constexpr std::size_t kMostPlans = 16;
  const int columns = batch.transform_rings * rules.spec.traits.inputs;
  if (columns != transform_columns_ || transforms_.size() > kMostPlans + rules.surfaces.size())
    transforms_.clear();
  transform_columns_ = columns;
  for (const SurfaceRecord& surface : rules.surfaces) {
    if (surface.sampled_azimuths > 0)
      transforms_.try_emplace(surface.sampled_azimuths, surface.sampled_azimuths, columns);
  }
}

std::size_t CudaWorkspace::lay_out_device(const QuadratureRules& rules, std::byte* base) {
  cuda::Carver memory(base);
  const std::size_t targets = capacity.targets;
  device_points = memory.take<double>(3 * targets);
  device_result = memory.take<double>(chunk.channels * targets);
  chunk.near_bits = memory.take<std::uint32_t>(chunk.words * targets);
  for (std::uint32_t** array : {&chunk.keys, &chunk.sorted_keys, &chunk.routes})
    *array = memory.take<std::uint32_t>(targets);
  for (int** array : {&chunk.identity, &chunk.order, &chunk.pair_counts, &chunk.pair_ends})
    *array = memory.take<int>(targets);
  chunk.scratch = memory.take<std::byte>(chunk.scratch_bytes);
  chunk.counters = memory.take<cuda::Counters>(1);
  windows[0].sums = windows[1].sums = memory.take<cuda::PartialSum>(capacity.pairs);

  upload = memory.take<std::byte>(capacity.batch_bytes + kLargestPairBytes);
  batch.phases =
      memory.take<math::Complex<double>>(std::size_t{2} * capacity.batch_pairs * batch.phase_stride);
  batch.rows = memory.take<double>(capacity.slots * batch.row_stride);
  batch.moments = memory.take<math::PolarMoments>(capacity.launch_entries);
  batch.numerators = memory.take<double>(capacity.launch_entries * rules.numerator_numbers());
  batch.transformed = memory.take<double>(capacity.launch_entries * rules.numerator_numbers());
  const std::size_t entries = capacity.batch_entries + capacity.pair_entries;
  batch.sums = memory.take<cuda::PartialSum>(entries * batch.order / math::kRingGroup);
  batch.integrals = memory.take<double>(entries * batch.integral_stride);
  batch.pair_moments = memory.take<double>(batch_moments());
  batch.slot_of_entry = memory.take<int>(entries);
  std::size_t work_bytes = 0;
  for (const auto& [azimuths, transform] : transforms_)
    work_bytes = std::max(work_bytes, transform.work_bytes());
  transform_work_ = memory.take<std::byte>(work_bytes);
  return memory.bytes();
}

std::size_t CudaWorkspace::lay_out_pinned(std::byte* base) {
  cuda::Carver memory(base);
  pinned_points = memory.take<double>(std::size_t{3} * capacity.targets);
  pinned_result = memory.take<double>(static_cast<std::size_t>(chunk.channels) * capacity.targets);
  pinned_moments = memory.take<double>(batch_moments());
  pinned_counters = memory.take<cuda::Counters>(1);
  for (cuda::Window& window : windows) {
    window.capacity = capacity.pairs;
    window.pairs = memory.take<math::NearPair>(capacity.pairs);
    window.flagged = memory.take<std::uint8_t>(capacity.pairs);
    window.chunk_pairs = memory.take<int>(1);
  }
  staging_ = memory.take<std::byte>(capacity.staging_bytes);
  return memory.bytes();
}

void CudaWorkspace::upload_tables(const QuadratureRules& rules, cudaStream_t stream) {
  const auto bytes_of = [](const auto& table) { return std::span(table).size_bytes(); };
  cuda::Carver measure;
  rules.for_each_table([&](auto /*member*/, const auto& table) { measure.take<std::byte>(bytes_of(table)); });
  cuda::Carver memory(view_.reserve(measure.bytes()));
  math::RulesView view = rules.view();
  rules.for_each_table([&]<class T>(auto member, const std::vector<T>& table) {
    T* copy = memory.take<T>(table.size());
    cuda::copy(copy, table.data(), bytes_of(table), stream);
    view.*member = copy;
  });
  chunk.view = batch.view = view;
}

double* CudaWorkspace::density_copy(std::int64_t count) {
  return reinterpret_cast<double*>(density_.reserve(count * sizeof(double)));
}

std::byte* CudaWorkspace::stage(std::size_t bytes, cudaStream_t stream) {
  if (staged_ + bytes > capacity.staging_bytes) {
    cuda::wait(stream);
    release_staging();
  }
  return staging_ + std::exchange(staged_, staged_ + bytes);
}

void CudaWorkspace::transform(int azimuths, cudaStream_t stream) {
  transforms_.at(azimuths).to_modes(batch.numerators, batch.transformed, transform_work_, stream);
}

}  // namespace s3q::host
