#include "host/backend/cuda/batch.hpp"

#include <algorithm>
#include <numeric>

#include "host/near/near_pair.hpp"

namespace s3q::host {

BatchBuilder::BatchBuilder(const QuadratureRules& rules, const Capacities& capacity)
    : rules_(rules), capacity_(capacity), tree_(rules) {}

void BatchBuilder::trim_tree() {
  if (tree_.bytes() > 2 * capacity_.batch_bytes) tree_.clear();
}

PanelTree& BatchBuilder::tree() {
  trim_tree();
  return tree_;
}

int BatchBuilder::build(std::span<const math::NearPair> near) {
  trim_tree();
  first_key_ += std::ssize(rules_.bodies);
  probes.clear();
  pairs.clear();
  slots.clear();
  panels.clear();
  unsorted_.clear();
  for (const math::NearPair& pair : near) {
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

void BatchBuilder::add_pair(const math::NearPair& pair) {
  const math::BodyRecord& body = rules_.bodies[pair.body];
  const Probes points = probes_for(rules_, pair);
  cuda::PairEntries& record = pairs.emplace_back();
  record = {pair.target.phase, pair.body, static_cast<int>(unsorted_.size()), 0, points.count, 0};
  for (const math::NearTarget& probe : points.all()) {
    uses_.clear();
    if (!tree_.refine(body.surface, pair.patch, probe, uses_) ||
        points.count * std::ssize(uses_) >= capacity_.pair_entries) {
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

int BatchBuilder::slot_of(const math::NearPair& pair, Panel& panel) {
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

cuda::Entries BatchBuilder::upload(CudaWorkspace& workspace, int first_pair) const {
  cuda::Batch& batch = workspace.batch;
  cuda::Carver device(workspace.upload);
  batch.panels = device.take<math::PanelGeometry>(panels.size());
  batch.slots = device.take<cuda::Slot>(slots.size());
  batch.probes = device.take<math::NearTarget>(probes.size());
  batch.pairs = device.take<cuda::PairEntries>(pairs.size());
  const cuda::Entry* uploaded = device.take<cuda::Entry>(entries.size());
  batch.first_pair = first_pair;
  batch.probe_count = static_cast<int>(probes.size());
  batch.pair_count = static_cast<int>(pairs.size());

  std::byte* staged = workspace.stage(device.bytes(), batch.stream);
  const auto on_host = [&]<class T>(const T* on_device) {
    return reinterpret_cast<T*>(staged + (reinterpret_cast<const std::byte*>(on_device) - workspace.upload));
  };
  std::ranges::transform(
      panels, on_host(batch.panels), [](const auto* panel) -> const auto& { return *panel; });
  std::ranges::copy(slots, on_host(batch.slots));
  std::ranges::copy(probes, on_host(batch.probes));
  std::ranges::copy(pairs, on_host(batch.pairs));
  std::ranges::copy(entries, on_host(uploaded));
  cuda::copy(workspace.upload, staged, device.bytes(), batch.stream);
  cuda::clear(batch.sums, sizeof(cuda::PartialSum) * entries.size() * batch.order / math::kRingGroup,
              batch.stream);
  return {uploaded, static_cast<int>(entries.size())};
}

void BatchBuilder::for_each_launch(
    cuda::Entries uploaded, int first_slot, int end_slot,
    const std::function<void(cuda::Entries, math::PolarRule, math::AzimuthalRule)>& launch) const {
  using math::AzimuthalRule;
  using math::PolarRule;
  for (const AzimuthalRule azimuthal : {AzimuthalRule::kCachedModes, AzimuthalRule::kTransformed,
                                        AzimuthalRule::kTrapezoidal, AzimuthalRule::kGraded}) {
    for (const PolarRule polar : {PolarRule::kGauss, PolarRule::kSwap}) {
      const int kind = entry_kind(polar, azimuthal);
      const int end = first_entry(kind, end_slot);
      const bool needs_scratch = polar == PolarRule::kSwap || azimuthal == AzimuthalRule::kTransformed;
      const int step = needs_scratch ? capacity_.launch_entries : end;
      for (int first = first_entry(kind, first_slot); first < end; first += step)
        launch({uploaded.items + first, std::min(step, end - first)}, polar, azimuthal);
    }
  }
}

void BatchBuilder::count_panels(const math::NearPair* near, Report& report) const {
  report.panels += std::ssize(entries);
  if (report.panels_per_target.empty()) return;
  for (std::size_t i = 0; i < pairs.size(); ++i) report.panels_per_target[near[i].index] += pairs[i].count;
}

}  // namespace s3q::host
