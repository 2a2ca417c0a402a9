// Stage 4 for the device: refines near pairs on the host, into the flat lists that the ring kernels read.
#pragma once

#include <functional>

#include "host/backend/cuda/workspace.hpp"
#include "host/near/panel_cache.hpp"

namespace s3q::host {

// Entries of one kind run in one kernel.
constexpr int kEntryKinds = 2 * math::kRingStageCount;

inline int entry_kind(const PanelUse& use) {
  return static_cast<int>(use.is_transformed()) * math::kRingStageCount + use.stage();
}

// One for each thread.
class BatchBuilder {
 public:
  BatchBuilder(const QuadratureRules& rules, const Capacities& capacity, PanelTree& tree);

  // Takes pairs from the front until the batch is full, and returns how many.
  int build(std::span<const math::NearPair> near);

  // Queues the upload of the last batch, points the workspace at it, and clears its sums.
  cuda::Entries upload(CudaWorkspace& workspace, int first_pair) const;
  // Calls launch(entries, stage) for the uploaded entries of some slots, kind by kind.
  void for_each_launch(cuda::Entries uploaded, int first_slot, int end_slot,
                       const std::function<void(cuda::Entries, math::RingStage)>& launch) const;
  void count_panels(const math::NearPair* near, Report& report) const;

  std::vector<math::NearTarget> probes;
  std::vector<cuda::PairEntries> pairs;
  std::vector<cuda::Slot> slots;
  std::vector<const math::PanelGeometry*> panels;  // beside the slots
  std::vector<cuda::Entry> entries;                // by kind, then slot, so that a warp's panels are alike

 private:
  // Where the entries of a kind start for a slot, which may be the one past the last.
  int first_entry(int kind, int slot) const { return starts_[kind * slots.size() + slot]; }

  bool is_full() const;
  void add_pair(const math::NearPair& pair);
  int slot_of(const math::NearPair& pair, const Panel& panel);
  void sort_entries();

  struct Unsorted {
    int probe, slot, kind;
  };

  const QuadratureRules& rules_;
  Capacities capacity_;
  PanelTree& tree_;
  std::vector<PanelUse> uses_;
  std::vector<Unsorted> unsorted_;
  std::vector<int> starts_, next_;
  PanelCache slot_places_;
};

}  // namespace s3q::host
