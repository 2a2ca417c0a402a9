#include "host/backend/cell_keeping.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "host/backend/cell_filler.hpp"
#include "host/meridian/table_costs.hpp"
#include "host/support/parallel.hpp"
#include "host/support/progress.hpp"

namespace s3q::host {
namespace {

// A body, and the targets that it is evaluated at.
struct ListedBody {
  const math::BodyFrame& frame;
  const std::vector<int>& targets;
};

class CellKeeper {
 public:
  CellKeeper(const QuadratureRules& rules, int surface, std::vector<ListedBody> bodies, std::size_t& room)
      : rules_(rules),
        surface_(surface),
        own_(rules.of_surfaces[surface]),
        bodies_(std::move(bodies)),
        room_(room),
        is_forced_(rules.spec.options.acceleration == Acceleration::kAlways),
        tolerance_(own_.budget.tolerance / rules.spec.sharers),
        order_(cell_order(tolerance_, pair_count())),
        costs_(rules, surface, order_) {
    const math::SurfaceRecord& record = rules.surfaces[surface];
    kept_ = {.tree = nullptr,
             .cells = {},
             .modes = record.last_density_mode + 1,
             .terms = record.patch_count * record.terms,
             .row_length = record.row_length};
  }

  KeptCells build(TargetEvaluator& evaluator, std::span<const double> points) {
    constexpr std::size_t kPartsOfBudget = 4;  // the cells being filled have one
    const std::size_t at_once = rules_.spec.options.memory_budget / kPartsOfBudget /
                                (sizeof(double) * CellFiller::numbers(rules_, surface_, order_, 0, true));
    if (kNodeShare * tolerance_ < kTightestLoneTolerance || at_once == 0 ||
        static_cast<double>(pair_count()) * costs_.largest_saving() < least_saving())
      return kept_;
    CellPlanner planner(rules_, surface_, order_, samples(points), least_saving());
    std::optional<CellFiller> filler;
    double done = 0;
    for (std::vector<Region> regions = planner.take_proposals(); !regions.empty();
         regions = planner.take_proposals()) {
      std::erase_if(regions,
                    [&](const Region& region) { return region.saving - filling(region) < least_saving(); });
      for (std::size_t first = 0; first < regions.size() && room_ > 0; first += at_once) {
        if (!filler)
          filler.emplace(evaluator, Stream{}, rules_, surface_, tolerance_, order_,
                         std::vector<const double*>());
        const double from = std::exchange(done, std::midpoint(done, 1.0));
        const ProgressPart part(from, done);
        fill(*filler, planner, std::span(regions).subspan(first, std::min(at_once, regions.size() - first)));
      }
    }
    planner.shorten_paths();
    if (!kept_.cells.empty()) kept_.tree = planner.tree;
    return std::move(kept_);
  }

 private:
  std::int64_t pair_count() const {
    std::int64_t count = 0;
    for (const ListedBody& body : bodies_) count += std::ssize(body.targets);
    return count;
  }

  double least_saving() const {
    return is_forced_ ? -math::kHuge : kLeastReturn * costs_.kept_map() / kApplications;
  }
  double pairs_in(const Region& region) const { return static_cast<double>(region.samples.size()) * weight_; }
  double filling(const Region& region) const {
    return costs_.kept_fill() * std::min(pairs_in(region), static_cast<double>(bodies_.size()));
  }

  // The same share of each body's targets.
  std::vector<Sample> samples(std::span<const double> points) {
    constexpr double kMostSamples = 1 << 18;
    weight_ = std::max(1.0, static_cast<double>(pair_count()) / kMostSamples);
    std::vector<Sample> all;
    for (const ListedBody& body : bodies_) {
      const auto count =
          static_cast<std::int64_t>(std::ceil(static_cast<double>(body.targets.size()) / weight_));
      for (std::int64_t i = 0; i < count; ++i) {
        const double* point =
            &points[std::size_t{3} * body.targets[math::sampled_index(i, count, std::ssize(body.targets))]];
        const math::Point at = math::locate<double>(body.frame, {point[0], point[1], point[2]}).meridian;
        if (CellPlanner::reaches(*own_.budget.profile, at))
          all.push_back({.at = at, .member = 0, .saving = static_cast<float>(weight_ * costs_.saving(at))});
      }
    }
    return all;
  }

  void fill(const CellFiller& filler, CellPlanner& planner, std::span<const Region> regions) {
    std::vector<CellJob> jobs;
    for (const Region& region : regions) jobs.push_back({.region = region, .sources = {}});
    std::vector<CellMap> maps = filler.shared_maps(planner, jobs);
    std::vector<CellFit> fits(maps.size());
    parallel_for(rules_.spec.options.threads, std::ssize(maps), [&](int /*thread*/, std::int64_t i) {
      fits[i] = maps[i].fit_any_density(filler.fitter(), own_.spectrum.azimuthal);
    });
    for (std::size_t i = 0; i < fits.size(); ++i)
      fits[i].holds() ? keep(planner, regions[i], fits[i])
                      : planner.reject(regions[i], fits[i].excess, tolerance_);
  }

  void keep(CellPlanner& planner, const Region& region, const CellFit& fit) {
    room_ -= std::min(room_, fit.bundles.bytes());
    if (room_ == 0) return;
    planner.accept(region);
    const double fewest = is_forced_ ? 1 : std::ceil(costs_.kept_fill() * pairs_in(region) / region.saving);
    KeptCell cell{.chart = region.chart,
                  .mode_pairs = fit.mode_pairs,
                  .staircases = {},
                  .maps = std::vector<double>(fit.bundles.coefficients.size() + math::kMapPadding),
                  .fewest_targets = static_cast<int>(fewest)};
    std::ranges::copy(fit.bundles.coefficients, cell.maps.begin());
    for (const math::Staircase& staircase : fit.bundles.staircases)
      cell.staircases.insert(cell.staircases.end(), rules_.spec.traits.outputs, staircase);
    kept_.cells.push_back(std::move(cell));
  }

  const QuadratureRules& rules_;
  int surface_;
  const SurfaceRules& own_;
  std::vector<ListedBody> bodies_;
  std::size_t& room_;  // bytes that all groups have left
  bool is_forced_;
  double tolerance_;
  int order_;
  TableCosts costs_;
  double weight_ = 1;  // the pairs that a sample stands for
  KeptCells kept_;
};

}  // namespace

std::vector<KeptCells> keep_cells(TargetEvaluator& evaluator, const QuadratureRules& rules,
                                  std::span<const double> points,
                                  const std::vector<std::vector<int>>& targets_of) {
  std::vector<std::vector<ListedBody>> bodies(rules.surfaces.size());
  const std::vector<int> groups = groups_of_bodies(rules.spec);
  for (std::size_t body = 0; body < groups.size(); ++body)
    bodies[groups[body]].push_back({.frame = rules.spec.bodies[body]->frame, .targets = targets_of[body]});
  std::size_t room = rules.spec.options.memory_budget / 2;
  std::vector<KeptCells> cells;
  const auto count = static_cast<double>(bodies.size());
  for (int surface = 0; surface < std::ssize(bodies); ++surface) {
    const ProgressPart part(surface / count, (surface + 1) / count);
    cells.push_back(CellKeeper(rules, surface, std::move(bodies[surface]), room).build(evaluator, points));
  }
  return cells;
}

}  // namespace s3q::host
