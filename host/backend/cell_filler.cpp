#include "host/backend/cell_filler.hpp"

#include <algorithm>

#include "host/backend/report.hpp"
#include "host/support/parallel.hpp"
#include "host/support/progress.hpp"

namespace s3q::host {
namespace {

// In which the world's unit is the surface's.
PlanSpec lone_body(const QuadratureRules& rules, int surface, double tolerance) {
  const SurfaceRules& own = rules.of_surfaces[surface];
  const auto body = std::make_shared<const Body>(
      Body{.surface = rules.placed[own.places.front()]->surface,
           .frame = {.centre = {}, .axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, .inverse_unit = 1},
           .first_node = 0,
           .unit = 1});
  PlanSpec spec = rules.spec;
  spec.bodies = {body};
  spec.groups = {{.grid = own.grid, .bodies = {body.get()}}};
  spec.wavenumber = own.budget.wavenumber;
  spec.promised_length = 1;
  spec.options.tolerance = tolerance * own.spectrum.input_scale;
  return spec;
}

// The series keep their terms. A wave's factor needs more modes at a tighter tolerance.
Spectra spectra_for(const PlanSpec& spec, DensitySpectrum spectrum) {
  spectrum.numerator =
      numerator_spectrum(error_budget(spec, spec.groups.front(), spectrum.input_scale), spectrum.azimuthal);
  return {spectrum};
}

}  // namespace

CellFiller::CellFiller(TargetEvaluator& evaluator, Stream stream, const QuadratureRules& rules, int surface,
                       double tolerance, int order, std::vector<const double*> series)
    : evaluator_(evaluator),
      stream_(stream),
      spec_(lone_body(rules, surface, kNodeShare * tolerance)),
      rules_(spec_, spectra_for(spec_, rules.of_surfaces[surface].spectrum),
             {.has_far_rule = false, .has_mode_integrals = true}),
      products_(spec_.traits),
      fitter_(order, spec_.traits.outputs, tolerance / spec_.traits.factor),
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
                           std::vector<double>& points) const {
  for (Index node = 0; node < fitter_.node_count(); ++node) {
    const math::Point point = planner.position(region, fitter_.node(node));
    points.insert(points.end(), {point.im, 0, point.re});
  }
}

void CellFiller::sweep(std::vector<double> points, SweepRequest request) {
  request.far = SweepRequest::Far::kSkip;
  request.stream = stream_;
  const Targets targets = host_targets(std::move(points));
  Report report = empty_report(targets.count());
  evaluator_.sweep(rules_, targets, request, report);
}

bool CellFiller::add_fit(Matrix series, CellJob& job) const {
  if (job.fits.empty() || job.fits.back().holds()) job.fits.push_back(fitter_.fit(std::move(series)));
  return job.fits.back().holds();
}

void CellFiller::fill_apart(const CellPlanner& planner, std::span<CellJob> jobs) {
  const Index nodes = fitter_.node_count();
  const Index rows = products_.mode_numbers(rules_.surfaces.front());
  const auto count = static_cast<double>(series_.size());
  for (int source = 0; source < std::ssize(series_); ++source) {
    std::vector<CellJob*> own;
    std::vector<double> points;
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
    sweep(std::move(points),
          {.near = SweepRequest::Near::kPotentialModes, .series = series_[source], .visit = add});
    parallel_for(spec_.options.threads, std::ssize(own), [&](int /*thread*/, std::int64_t i) {
      fitter_.to_series(values[i]);
      add_fit(std::move(values[i]), *own[i]);
    });
  }
}

void CellFiller::fill_by_shared_map(const CellPlanner& planner, std::span<CellJob> jobs) {
  constexpr std::size_t kSourcesAtOnce = 16;  // their series then stay in cache
  const Index nodes = fitter_.node_count();
  std::vector<double> points;
  std::vector<CellMap> maps;
  for (const CellJob& job : jobs) {
    add_nodes(planner, job.region, points);
    maps.emplace_back(rules_.surfaces.front(), products_, nodes);
  }
  const auto set = [&](int /*thread*/, const math::NearPair& pair, const double* moments) {
    maps[pair.index / nodes].set(pair.index % nodes, pair.patch, moments);
  };
  {
    const ProgressPart part(0, 0.5);
    sweep(std::move(points), {.near = SweepRequest::Near::kModeIntegrals, .visit = set});
  }
  const ProgressPart part(0.5, 1);
  Progress progress(std::ssize(jobs));
  parallel_for(spec_.options.threads, std::ssize(jobs), [&](int /*thread*/, std::int64_t i) {
    CellJob& job = jobs[i];
    maps[i].finish(fitter_);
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
