#include "host/cuda_batch.hpp"

#include <algorithm>
#include <numeric>

#include "host/near_pair.hpp"

namespace s3q::host {

BatchBuilder::BatchBuilder(const Problem& problem, const Capacities& capacity)
    : problem_(problem), capacity_(capacity), tree_(problem) {}

PanelTree& BatchBuilder::tree() {
  if (tree_.bytes() > 2 * capacity_.batch_bytes) tree_.clear();
  return tree_;
}

int BatchBuilder::build(std::span<const cuda::NearPair> near) {
  tree();
  first_key_ += std::ssize(problem_.bodies);
  probes.clear();
  pairs.clear();
  slots.clear();
  panels.clear();
  unsorted_.clear();
  for (const cuda::NearPair& pair : near) {
    add_pair(pair);
    if (is_full()) break;
  }
  sort_entries();
  return static_cast<int>(pairs.size());
}

bool BatchBuilder::is_full() const {
  constexpr std::size_t kPadding = 2048;  // between the arrays, and for the last pair's own records
  const std::size_t bytes = kPadding + std::span(probes).size_bytes() + std::span(pairs).size_bytes() +
                            slots.size() * (sizeof(cuda::Slot) + sizeof(math::PanelGeometry)) +
                            unsorted_.size() * sizeof(cuda::Entry);
  return std::ssize(pairs) >= capacity_.batch_pairs || std::ssize(unsorted_) >= capacity_.batch_entries ||
         bytes >= capacity_.batch_bytes;
}

void BatchBuilder::add_pair(const cuda::NearPair& pair) {
  const math::BodyTable& body = problem_.bodies[pair.body];
  const Probes points = probes_for(problem_, body, pair.target, pair.root, pair.index);
  cuda::PairEntries& record = pairs.emplace_back();
  record = {pair.target.phase, pair.body, static_cast<int>(unsorted_.size()), 0, points.count, 0};
  for (const math::NearTarget& probe : points.all()) {
    uses_.clear();
    if (!tree_.refine(body.surface, pair.patch, probe, uses_) ||
        2 * std::ssize(uses_) >= kMostEntriesOfPair) {
      unsorted_.resize(record.first);
      return;
    }
    for (const PanelUse& use : uses_) {
      unsorted_.push_back(
          {static_cast<int>(probes.size()), slot_of(pair, *use.panel), entry_kind(use.polar, use.azimuthal)});
      record.routes |= math::routes_of(use.polar, use.azimuthal);
    }
    probes.push_back(probe);
  }
  record.count = static_cast<int>(unsorted_.size()) - record.first;
}

int BatchBuilder::slot_of(const cuda::NearPair& pair, Panel& panel) {
  if (panel.note.key != first_key_ + pair.body) {
    panel.note = {first_key_ + pair.body, std::ssize(slots)};
    slots.push_back({pair.body, pair.patch});
    panels.push_back(panel.geometry);
  }
  return static_cast<int>(panel.note.place);
}

// A counting sort.
void BatchBuilder::sort_entries() {
  const auto bucket = [&](const Unsorted& entry) { return entry.kind * slots.size() + entry.slot; };
  starts_.assign(kEntryKinds * slots.size() + 1, 0);
  for (const Unsorted& entry : unsorted_) ++starts_[bucket(entry) + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  next_ = starts_;
  entries.resize(unsorted_.size());
  for (int i = 0; i < std::ssize(unsorted_); ++i)
    entries[next_[bucket(unsorted_[i])]++] = {unsorted_[i].probe, unsorted_[i].slot, i};
}

}  // namespace s3q::host
