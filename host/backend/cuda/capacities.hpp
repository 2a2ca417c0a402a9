// How much of everything the CUDA back end holds at once. The work nests in four levels, and each level is
// sized from its own share of the budget and from the level above:
//
//   chunk    the targets that are on the device at one time
//   window   a run of the chunk's near pairs
//   batch    the pairs of a window that one host thread refines, with an entry for each of their panels
//   launch   the slots or entries of a batch whose scratch is held at once
#pragma once

#include "host/backend/target_evaluator.hpp"
#include "kernels/cuda/stages.hpp"

namespace s3q::host {

struct ChunkCapacity {
  int targets;
  int far_sums;  // of slices, for few targets
};

// A batch ends when it reaches any of the first three, so it may pass them by one pair.
struct BatchCapacity {
  int pairs, entries;
  std::size_t bytes;    // uploaded
  int entries_of_pair;  // a pair with more goes to the fallback

  std::size_t most_entries() const { return entries + entries_of_pair; }
  std::size_t most_bytes() const;
};

struct LaunchCapacity {
  int slots;    // whose density is interpolated at once
  int entries;  // whose polar moments or numerators are held at once
};

struct Capacities {
  ChunkCapacity chunk;
  int window_pairs;
  BatchCapacity batch;
  LaunchCapacity launch;
  std::size_t staging_bytes;  // pinned, for the batches on their way to the device
};

// What one target of a sweep can meet.
struct TargetScope {
  TargetScope(const QuadratureRules& rules, const Targets& targets);

  std::int64_t patches;
  int words;  // in the chunk's bits of near patches
  cuda::FarSlices slices;
};

Capacities capacities(const QuadratureRules& rules, SweepRequest::Near near, const Targets& targets,
                      std::size_t budget);

// What a pair hands to the visitor of a sweep that keeps modes apart.
std::size_t pair_numbers(const QuadratureRules& rules, SweepRequest::Near near);

}  // namespace s3q::host
