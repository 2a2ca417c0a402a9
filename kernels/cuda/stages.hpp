// The CUDA back end's stages. Each queues its kernels on the stream and returns; none allocates.
#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <cstdint>

#include "kernels/math/panels/polar_swap.hpp"
#include "kernels/math/pde/readout.hpp"
#include "kernels/math/rules/ring_mode_integrals.hpp"
#include "kernels/math/rules/served_elsewhere.hpp"
#include "kernels/math/tables/cell_search.hpp"

namespace s3q::cuda {

constexpr int kBitsPerWord = 32;

struct Counters {
  unsigned long long route_targets[math::kRouteCount];
  unsigned long long near_targets;
  unsigned long long last_overflow;  // the index of a target whose result is not finite, plus 1
};

// The far rule's sum is taken slice by slice, in an order that depends on the scene alone. A slice is a run
// of whole bodies, or a part of one body's rings.
struct FarSlices {
  int bodies_each, parts_of_body;  // one of the two is 1
  int count;
};

// A target in its cell of one body's table.
struct TablePlace {
  math::Point local, phase;
};

// What the meridian tables have done for a chunk's targets.
struct Tabulated {
  int words;            // for each target; 0 with no tables
  std::uint32_t* bits;  // [word][target], a bit for each body whose table serves the target
  TablePlace* places;   // for the body in hand
  double* sums;         // [target][channel], in the world's frame
};

// The targets that are on the device at one time.
struct Chunk {
  math::RulesView view;
  math::ServedElsewhere served_elsewhere;
  cudaStream_t stream;
  std::int64_t first_target;
  int count;
  int channels;
  const double* points;
  const int* bodies;  // if the targets are paired: the one body that each is for. Its bits then come first
  double* result;
  int words;                 // for each target in `near_bits`
  std::uint32_t* near_bits;  // [word][target], a bit for each patch of each body
  std::uint32_t *keys, *sorted_keys;
  int *identity, *order;  // `order` lists the targets as sorted
  int* pair_counts;       // by target
  int* pair_ends;         // running totals, in sorted order
  unsigned* routes;
  void* scratch;
  std::size_t scratch_bytes;
  Counters* counters;
  FarSlices slices;
  double* far_sums;  // [slice][target][channel], for targets too few to fill the device
  int far_sum_count;
  Tabulated tabulated;
};

// The sums of one group of rings or, in the world's frame, of one pair.
struct PartialSum {
  math::Value value;
  double magnitude;
  unsigned routes;
};

// A run of a chunk's near pairs.
struct Window {
  int first, capacity;
  math::NearPair* listed;  // on the device, from where they are copied to `pairs`
  PartialSum* sums;        // on the device
  // In pinned memory, for the host:
  math::NearPair* pairs;
  int* chunk_pairs;       // how many the whole chunk has
  std::uint8_t* flagged;  // set for a pair that the host must redo
};

// A panel of one body, whose density is interpolated once for all its entries.
struct Slot {
  int body, patch;
};

// One panel for one probe.
struct Entry {
  int probe, slot;
  int sum;  // its place among the batch's entries, which follow the order of the pairs
};

struct PairEntries {
  math::Complex<double> phase;
  int body;
  int first, count;  // a count of 0 leaves the pair to the host
  int probes;
  unsigned routes;
};

// What the host's refinement gives for some of a window's pairs, and the scratch to integrate them.
struct Batch {
  math::RulesView view;
  cudaStream_t stream;
  int order;
  const math::PanelGeometry* panels;  // beside the slots
  const Slot* slots;
  const math::NearTarget* probes;
  const PairEntries* pairs;
  int probe_count, pair_count;
  int first_pair;  // in the window

  math::Complex<double>* phases;  // [probe][mode]
  int phase_stride;
  double* rows;  // [slot - first_slot][column][node]
  std::int64_t row_stride;
  int first_slot;
  math::PolarMoments* moments;       // beside the entries of a launch
  double *numerators, *transformed;  // [azimuth or mode][channel][ring of the launch]
  int transform_rings;
  PartialSum* sums;  // [entry][group of rings]

  // Only for mode integrals.
  double* integrals;     // [entry][column][node]
  double* pair_moments;  // [pair][term][column], or the potential's modes as [pair][mode][output][re, im]
  std::int64_t integral_stride, moment_stride;
  std::int64_t singular_stride;  // among the numerators, for each entry of a launch
  int* slot_of_entry;
};

struct Entries {
  const Entry* items;
  int count;
  // Their rings take the transform of a sampled numerator. For mode integrals: they are those of a wave's
  // static kernel, and go among the numerators.
  bool transformed;
};

// A result of the fallback, in the world's frame.
struct Correction {
  std::int64_t target;
  math::Value value;
};

// What the current device says when it is asked to load a kernel of this build.
cudaError_t load_a_kernel();

// The first coordinate whose magnitude is not within the limit, or `count`. Blocks, and may allocate.
std::int64_t find_bad_coordinate(const double* points, std::int64_t count, double limit, cudaStream_t stream);

// For so many targets.
void normalize(const double* vectors, std::int64_t count, double* units, cudaStream_t stream);
void read_out(math::Readout readout, const double* sums, const double* normals, std::int64_t count,
              double* result, cudaStream_t stream);

// Writes so many of the points, at math::sampled_index.
void sample_targets(const double* points, std::int64_t total, int count, double* sample, cudaStream_t stream);

// Before stage 1, for each body that has a table. The targets must be sorted by cell between the two.
void find_cells(const Chunk& chunk, const math::TableView& table, int body);
void add_cells(const Chunk& chunk, const math::TableView& table, int body);
void sort_by_cell(const Chunk& chunk, int cell_count);
// After stage 2, adds what all the tables gave to the result.
void add_tabulated(const Chunk& chunk);

// Stage 1.
void classify(const Chunk& chunk);
void list_pairs(const Chunk& chunk, const Window& window);

// Stage 3.
std::size_t sort_scratch_bytes(int targets);
void sort_targets(const Chunk& chunk);

// Stages 5 to 7, as far as they are the same for every kernel.
void fill_phases(const Batch& batch);
void interpolate_rows(const Batch& batch, int slots, int longest_row);
void polar_moments(const Batch& batch, Entries entries);
void sum_pairs(const Batch& batch, int channels, const Window& window);
void add_window(const Chunk& chunk, const Window& window);
void count_routes(const Chunk& chunk);

// Stage 8. Each target may appear once.
void add_corrections(const Correction* corrections, int count, int channels, double* result,
                     cudaStream_t stream);

// Stage 2, for a kernel's place in math::AllKernels.
void far_field(int kernel, const Chunk& chunk);

// Stages 5 to 7 for one kernel.
using EntryStage = void (*)(const Batch& batch, Entries entries);
struct RingStages {
  EntryStage sample;
  EntryStage rings[math::kRingStageCount];
};

const RingStages& ring_stages(int kernel);

// The same with no density, as in cpu::ModeStages.
struct ModeStages {
  EntryStage rings[math::kRingStageCount];
  EntryStage split;
};

const ModeStages& mode_stages(int kernel);
// Given all the batch's entries.
void list_slots(const Batch& batch, Entries entries);
// After that, one of these two. The second needs the rows of the slots from the batch's first up to
// `end_slot`.
void add_pair_moments(const Batch& batch);
void add_pair_modes(const Batch& batch, const math::ModeProductList& products, int end_slot);

}  // namespace s3q::cuda
