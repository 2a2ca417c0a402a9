#include "host/backend/cuda/mode_integrals.hpp"

#include <algorithm>
#include <cstring>

#include "host/near/fallback.hpp"
#include "host/support/parallel.hpp"

namespace s3q::host {

CudaModeIntegrator::CudaModeIntegrator(const QuadratureRules& rules, const SweepRequest& request,
                                       CudaWorkspace& workspace, Progress& progress, Report& report)
    : rules_(rules),
      request_(request),
      workspace_(workspace),
      progress_(progress),
      report_(report),
      products_(rules.spec.traits),
      builder_(rules, workspace.capacity, workspace.trees[0]) {}

void CudaModeIntegrator::integrate(const cuda::Window& window, int count) {
  std::memset(window.flagged, 0, count);
  for (int first = 0; first < count; first += static_cast<int>(builder_.pairs.size())) {
    progress_.poll();
    const int built = builder_.build({window.pairs + first, window.pairs + count});
    submit(window, first);
    cuda::wait(workspace_.batch.stream);
    workspace_.release_staging();
    report_.fallback_pairs += std::count(window.flagged + first, window.flagged + first + built, 1);
    visit(window, first, built, workspace_.pinned_moments);
  }
}

void CudaModeIntegrator::submit(const cuda::Window& window, int first_pair) {
  const cuda::Batch& batch = workspace_.batch;
  const cuda::Entries all = builder_.upload(workspace_, first_pair);
  const std::size_t moment_bytes = sizeof(double) * batch.pair_count * batch.moment_stride;
  cuda::clear(batch.integrals, sizeof(double) * all.count * batch.integral_stride, batch.stream);
  cuda::clear(batch.pair_moments, moment_bytes, batch.stream);
  builder_.for_each_launch(all, 0, static_cast<int>(builder_.slots.size()),
                           [&](auto... arguments) { launch(arguments...); });
  cuda::list_slots(batch, all);
  request_.near == SweepRequest::Near::kPotentialModes ? add_modes() : cuda::add_pair_moments(batch);
  cuda::sum_pairs(batch, rules_.spec.traits.outputs, window);
  cuda::copy(workspace_.pinned_moments, batch.pair_moments, moment_bytes, batch.stream);
  builder_.count_panels(window.pairs + first_pair, report_);
}

void CudaModeIntegrator::launch(cuda::Entries entries, math::RingStage stage) const {
  const cuda::Batch& batch = workspace_.batch;
  const cuda::ModeStages& stages = cuda::mode_stages(rules_.spec.kernel);
  const bool splits = entries.transformed && stages.split != nullptr;
  entries.transformed = splits;
  if (splits)
    cuda::clear(batch.numerators, sizeof(double) * entries.count * batch.singular_stride, batch.stream);
  if (stage == math::kSwapStage) cuda::polar_moments(batch, entries);
  stages.rings[stage](batch, entries);
  if (splits) stages.split(batch, entries);
}

void CudaModeIntegrator::add_modes() {
  cuda::Batch& batch = workspace_.batch;
  const auto slots = static_cast<int>(builder_.slots.size());
  for (batch.first_slot = 0; batch.first_slot < slots; batch.first_slot += workspace_.capacity.launch.slots) {
    const int end = std::min(batch.first_slot + workspace_.capacity.launch.slots, slots);
    cuda::interpolate_rows(batch, end - batch.first_slot, static_cast<int>(batch.row_stride / batch.order));
    cuda::add_pair_modes(batch, products_.list, end);
  }
}

void CudaModeIntegrator::redo(PanelTree& tree, const math::NearPair& pair, double* result) const {
  tree.make_room();
  if (request_.near == SweepRequest::Near::kModeIntegrals)
    return fallback_moments(rules_, tree, pair, result);
  fallback_modes(rules_, rules_.view(request_.density_view()), tree, pair, result);
}

// A target's pairs come one after another, and the thread that gets the first takes them all.
void CudaModeIntegrator::visit(const cuda::Window& window, int first_pair, int count, double* moments) {
  const math::NearPair* pairs = window.pairs + first_pair;
  parallel_for(rules_.spec.options.threads, count, [&](int thread, std::int64_t first) {
    if (first > 0 && pairs[first - 1].index == pairs[first].index) return;
    for (std::int64_t i = first; i < count && pairs[i].index == pairs[first].index; ++i) {
      double* own = moments == nullptr ? nullptr : moments + i * workspace_.batch.moment_stride;
      if (own != nullptr && window.flagged[first_pair + i] != 0)
        redo(workspace_.trees[thread], pairs[i], own);
      if (request_.visit) request_.visit(thread, pairs[i], own);
    }
  });
}

}  // namespace s3q::host
