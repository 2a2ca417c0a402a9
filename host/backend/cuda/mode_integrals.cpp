#include "host/backend/cuda/mode_integrals.hpp"

#include <algorithm>
#include <cstring>

#include "host/near/fallback.hpp"
#include "host/support/parallel.hpp"

namespace s3q::host {

using math::AzimuthalRule;
using math::PolarRule;

CudaResponder::CudaResponder(const Problem& problem, const Pass& pass, CudaWorkspace& workspace,
                             Progress& progress, Report& report)
    : problem_(problem),
      pass_(pass),
      workspace_(workspace),
      progress_(progress),
      report_(report),
      builder_(problem, workspace.capacity),
      trees_(problem.setup.options.threads) {}

void CudaResponder::respond(const cuda::Window& window, int count) {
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

void CudaResponder::submit(const cuda::Window& window, int first_pair) {
  const cuda::Batch& batch = workspace_.batch;
  const cuda::Entries all = builder_.upload(workspace_, first_pair);
  const std::size_t moment_bytes = sizeof(double) * batch.pair_count * batch.moment_stride;
  cuda::clear(batch.responses, sizeof(double) * all.count * batch.response_stride, batch.stream);
  cuda::clear(batch.pair_moments, moment_bytes, batch.stream);
  builder_.for_each_launch(all, 0, static_cast<int>(builder_.slots.size()),
                           [&](auto... arguments) { launch(arguments...); });
  cuda::add_pair_moments(batch, all);
  cuda::sum_pairs(batch, problem_.setup.traits.outputs, window);
  cuda::copy(workspace_.pinned_moments, batch.pair_moments, moment_bytes, batch.stream);
  builder_.count_panels(window.pairs + first_pair, report_);
}

void CudaResponder::launch(cuda::Entries entries, PolarRule polar, AzimuthalRule azimuthal) const {
  const cuda::Batch& batch = workspace_.batch;
  const cuda::ResponseStages& stages = cuda::response_stages(problem_.setup.kernel);
  if (azimuthal == AzimuthalRule::kTrapezoidal) return stages.trapezoidal(batch, entries);
  if (azimuthal == AzimuthalRule::kGraded) return stages.graded(batch, entries);
  const bool splits = stages.split != nullptr;
  if (splits)
    cuda::clear(batch.numerators, sizeof(double) * entries.count * batch.singular_stride, batch.stream);
  if (polar == PolarRule::kSwap) cuda::polar_moments(batch, entries);
  (polar == PolarRule::kSwap ? stages.swap : stages.gauss)(batch, entries, splits);
  if (splits) stages.split(batch, entries);
}

// A target's pairs come one after another, and the thread that gets the first takes them all.
void CudaResponder::visit(const cuda::Window& window, int first_pair, int count, double* moments) {
  const math::NearPair* pairs = window.pairs + first_pair;
  parallel_for(problem_.setup.options.threads, count, [&](int thread, std::int64_t first) {
    if (first > 0 && pairs[first - 1].index == pairs[first].index) return;
    for (std::int64_t i = first; i < count && pairs[i].index == pairs[first].index; ++i) {
      double* own = moments == nullptr ? nullptr : moments + i * workspace_.batch.moment_stride;
      if (own != nullptr && window.flagged[first_pair + i] != 0) {
        if (!trees_[thread] || trees_[thread]->bytes() > workspace_.capacity.batch_bytes)
          trees_[thread] = std::make_unique<PanelTree>(problem_);
        fallback_moments(problem_, *trees_[thread], pairs[i], own);
      }
      if (pass_.visit) pass_.visit(thread, pairs[i], own);
    }
  });
}

}  // namespace s3q::host
