#include "host/backend/cell_filler.hpp"

#include <algorithm>

#include "host/support/parallel.hpp"
#include "host/support/progress.hpp"

namespace s3q::host {

CellFiller::CellFiller(TargetEvaluator& evaluator, Stream stream, const QuadratureRules& rules, int surface,
                       double tolerance, int order, std::vector<const double*> series)
    : body_(evaluator, stream, rules, surface, kNodeShare * tolerance),
      products_(rules.spec.traits),
      fitter_(order, rules.spec.traits.outputs, tolerance / rules.spec.traits.factor),
      series_(std::move(series)) {}

std::size_t CellFiller::numbers(const QuadratureRules& rules, int surface, int order, std::size_t sources,
                                bool by_shared_map) {
  const ModeProducts products(rules.spec.traits);
  const math::SurfaceRecord& record = rules.surfaces[surface];
  // Both a map and a source's series are transformed into a copy.
  return std::size_t{2} * order * order *
         (sources * products.mode_numbers(record) +
          (by_shared_map ? CellMap::numbers_per_node(record, products) : 0));
}

void CellFiller::add_nodes(const CellPlanner& planner, const Region& region,
                           std::vector<math::Point>& points) const {
  for (Index node = 0; node < fitter_.node_count(); ++node)
    points.push_back(planner.position(region, fitter_.node(node)));
}

bool CellFiller::add_fit(Matrix series, CellJob& job) const {
  if (job.fits.empty() || job.fits.back().holds()) job.fits.push_back(fitter_.fit(std::move(series)));
  return job.fits.back().holds();
}

void CellFiller::fill_apart(const CellPlanner& planner, std::span<CellJob> jobs) {
  const Index nodes = fitter_.node_count();
  const Index rows = products_.mode_numbers(body_.surface());
  const auto count = static_cast<double>(series_.size());
  for (int source = 0; source < std::ssize(series_); ++source) {
    std::vector<CellJob*> own;
    std::vector<math::Point> points;
    for (CellJob& job : jobs) {
      if (!std::ranges::binary_search(job.sources, source) || (!job.fits.empty() && !job.fits.back().holds()))
        continue;
      own.push_back(&job);
      add_nodes(planner, job.region, points);
    }
    if (own.empty()) continue;
    std::vector<Matrix> values(own.size(), Matrix::Zero(rows, nodes));
    const auto add = [&](int /*thread*/, const math::NearPair& pair, const double* modes) {
      values[pair.index / nodes].col(pair.index % nodes) += ConstView(modes, rows, 1);
    };
    const ProgressPart part(source / count, (source + 1) / count);
    body_.sweep(points,
                {.near = SweepRequest::Near::kPotentialModes, .series = series_[source], .visit = add});
    parallel_for(body_.spec().options.threads, std::ssize(own), [&](int /*thread*/, std::int64_t i) {
      fitter_.to_series(values[i]);
      add_fit(std::move(values[i]), *own[i]);
    });
  }
}

std::vector<CellMap> CellFiller::shared_maps(const CellPlanner& planner,
                                             std::span<const CellJob> jobs) const {
  const Index nodes = fitter_.node_count();
  std::vector<math::Point> points;
  std::vector<CellMap> maps;
  for (const CellJob& job : jobs) {
    add_nodes(planner, job.region, points);
    maps.emplace_back(body_.surface(), products_, nodes);
  }
  const auto set = [&](int /*thread*/, const math::NearPair& pair, const double* moments) {
    maps[pair.index / nodes].set(pair.index % nodes, pair.patch, moments);
  };
  const ProgressPart part(0, 0.5);
  body_.sweep(points, {.near = SweepRequest::Near::kModeIntegrals, .visit = set});
  parallel_for(body_.spec().options.threads, std::ssize(maps),
               [&](int /*thread*/, std::int64_t i) { maps[i].finish(fitter_); });
  return maps;
}

void CellFiller::fill_by_shared_map(const CellPlanner& planner, std::span<CellJob> jobs) {
  constexpr std::size_t kSourcesAtOnce = 16;  // their series then stay in cache
  const std::vector<CellMap> maps = shared_maps(planner, jobs);
  const ProgressPart part(0.5, 1);
  Progress progress(std::ssize(jobs));
  parallel_for(body_.spec().options.threads, std::ssize(jobs), [&](int /*thread*/, std::int64_t i) {
    CellJob& job = jobs[i];
    bool holds = true;
    for (std::size_t first = 0; holds && first < job.sources.size(); first += kSourcesAtOnce) {
      progress.poll();
      std::vector<const double*> block;
      for (std::size_t n = first; n < std::min(first + kSourcesAtOnce, job.sources.size()); ++n)
        block.push_back(series_[job.sources[n]]);
      for (Matrix& series : maps[i].apply(block)) holds = add_fit(std::move(series), job);
    }
    progress.advance(1);
  });
}

}  // namespace s3q::host
