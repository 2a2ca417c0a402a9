#include "host/operators/crowd.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/backend/cell_keeping.hpp"
#include "host/backend/report.hpp"
#include "host/backend/sphere_map.hpp"
#include "host/backend/tabulation.hpp"
#include "host/support/fail.hpp"
#include "host/support/progress.hpp"

namespace s3q::host {
namespace {

double largest_coordinate_bound(const PlanSpec& spec) {
  double largest = 0;
  for (const auto& body : spec.bodies) largest = std::max(largest, body->coordinate_bound());
  return largest;
}

// One of so many equal parts of the progress.
ProgressPart step(std::size_t index, std::size_t count) {
  return {static_cast<double>(index) / static_cast<double>(count),
          static_cast<double>(index + 1) / static_cast<double>(count)};
}

}  // namespace

Crowd::Crowd(TargetEvaluator& evaluator, const PlanSpec& spec, const Spectra& spectra,
             std::span<const double> points, CrowdUse use, Stream stream, const Crowd* before)
    : near_spec_(spec), points_(points), use_(use) {
  constexpr double kShareOfSpheres = 0.5;  // of the progress
  BodySpheres spheres;
  for (std::size_t group = 0; before == nullptr && group < spectra.size(); ++group)
    spheres.emplace_back(spec, spec.groups[group], spectra[group]);
  const BodySpheres& own = before != nullptr ? *before->spheres_ : spheres;
  TreeLayout layout(spec, own, points, use == CrowdUse::kOperator);
  // A body without an expansion is near every target, and so many wavelengths wide that each would need a
  // cell of its own.
  if (std::ranges::any_of(own, [](const BodySphere& sphere) { return std::isinf(sphere.radius); }))
    near_spec_.options.acceleration = Acceleration::kAuto;
  if (take_rules(spectra, layout.near.most_of_target, before)) cells_ = before->cells_;
  for (std::size_t group = 0; group < spheres.size(); ++group) {
    const ProgressPart first(0, kShareOfSpheres);
    const ProgressPart part = step(group, spheres.size());
    add_sphere_map(evaluator, stream, *rules_, static_cast<int>(group), spheres[group]);
  }
  spheres_ = before != nullptr ? before->spheres_ : std::make_shared<const BodySpheres>(std::move(spheres));
  targets_of_ = std::move(layout.near.targets_of);
  expanded_targets_ = layout.near.expanded_targets;
  tree_.emplace(*rules_, spheres_, std::move(layout));
  if (use == CrowdUse::kOperator) {
    const ProgressPart rest(kShareOfSpheres, 1);
    if (!cells_)
      cells_ =
          std::make_shared<const std::vector<KeptCells>>(keep_cells(evaluator, *rules_, points, targets_of_));
    tabulated_.emplace(spec, cells_, points, targets_of_);
    if (tabulated_->count() == 0) tabulated_.reset();
  }
  plan_batches();
}

// Returns whether they are the earlier ones. An operator leaves room for its bodies to draw closer. Its cells
// keep clear of the surface by several times the rounding of the coordinates, so they last while those grow
// less than that.
bool Crowd::take_rules(const Spectra& spectra, int most_near, const Crowd* before) {
  constexpr int kRoom = 2, kFewestSharers = 4;
  near_spec_.options.tolerance *= kNearShare;
  coordinate_bound_ = largest_coordinate_bound(near_spec_);
  if (before != nullptr && most_near <= before->near_spec_.sharers &&
      coordinate_bound_ <= kRoom * before->coordinate_bound_) {
    near_spec_.sharers = before->near_spec_.sharers;
    coordinate_bound_ = before->coordinate_bound_;
    rules_.emplace(near_spec_, *before->rules_);
    if (before->by_parts_) by_parts_.emplace(near_spec_, RuleRequest{}, &*before->by_parts_);
    return true;
  }
  near_spec_.sharers = std::min<double>(near_spec_.sharers, use_ == CrowdUse::kOperator
                                                                ? std::max(kRoom * most_near, kFewestSharers)
                                                                : std::max(most_near, 1));
  rules_.emplace(near_spec_, spectra, RuleRequest{.has_mode_integrals = use_ == CrowdUse::kOperator});
  // A target in a sphere is near most patches, and a far rule for any derivative has very many nodes.
  if (near_spec_.traits.is_folded) by_parts_.emplace(near_spec_, RuleRequest{.has_far_rule = false}, nullptr);
  return false;
}

// The bodies of a batch share the building of their tables, which must fit the budget together.
void Crowd::plan_batches() {
  constexpr std::int64_t kMostPairs = 1 << 20;
  constexpr std::size_t kMostTabulatedBodies = 256;
  places_ = direct_rules().places_of_bodies();
  std::vector<int> bodies(places_.size());
  std::iota(bodies.begin(), bodies.end(), 0);
  std::ranges::stable_sort(bodies, {}, [&](int body) { return tree_->sources[body].sphere; });
  for (const int body : bodies) {
    if (targets_of_[body].empty()) continue;
    if (batches_.empty() || batches_.back().pairs >= kMostPairs ||
        (use_ == CrowdUse::kOneCall && batches_.back().bodies.size() >= kMostTabulatedBodies))
      batches_.emplace_back();
    batches_.back().bodies.push_back(body);
    batches_.back().pairs += std::ssize(targets_of_[body]);
  }
}

struct Crowd::Sums {
  TargetEvaluator& evaluator;
  Stream stream;
  std::vector<DensityCoefficients> densities;
  std::span<double> results;
  Report& report;
  std::vector<unsigned> routes;  // of each target

  std::span<double> result(std::size_t density) const {
    return results.subspan(density * (results.size() / densities.size()), results.size() / densities.size());
  }
};

void Crowd::add_batch(const Batch& batch, Sums& sums) const {
  std::vector<int> targets;
  std::vector<int> places;
  std::vector<double> points;
  for (const int body : batch.bodies) {
    targets.insert(targets.end(), targets_of_[body].begin(), targets_of_[body].end());
    places.resize(targets.size(), places_[body]);
  }
  points.reserve(3 * targets.size());
  for (const std::size_t target : targets)
    points.insert(points.end(), &points_[3 * target], &points_[3 * target] + 3);
  const Targets paired{.points = as_array(std::span<const double>(points)), .bodies = places};
  std::vector<const double*> series;
  for (const DensityCoefficients& density : sums.densities) series.push_back(density.series.data());
  const Tabulation tables = use_ == CrowdUse::kOneCall
                                ? tabulate(sums.evaluator, *rules_, paired, series, sums.stream)
                                : Tabulation{};

  const ProgressPart sweeps(tables.progress, 1);
  const std::size_t outputs = near_spec_.traits.outputs;
  std::vector<double> values(outputs * targets.size());
  std::vector<unsigned> routes(targets.size());
  Report counts;
  for (std::size_t index = 0; index < series.size(); ++index) {
    const ProgressPart part = step(index, series.size());
    counts = empty_report(batch.pairs);
    try {
      sums.evaluator.sweep(direct_rules(), paired,
                           {.far = by_parts_ ? SweepRequest::Far::kSkip : SweepRequest::Far::kPlainRule,
                            .density = &sums.densities[index],
                            .tables = tables.of_density(index),
                            .result = as_array(std::span(values)),
                            .stream = sums.stream,
                            .routes = routes.data()},
                           counts);
    } catch (const TargetError& error) {
      throw error.renumbered(targets[error.target]);
    }
    const std::span<double> result = sums.result(index);
    for (std::size_t i = 0; i < targets.size(); ++i) {
      for (std::size_t c = 0; c < outputs; ++c) result[targets[i] * outputs + c] += values[i * outputs + c];
    }
  }
  for (std::size_t i = 0; i < targets.size(); ++i) sums.routes[targets[i]] |= routes[i];
  sums.report.near_pairs += counts.near_pairs;
  sums.report.fallback_pairs += counts.fallback_pairs;
  sums.report.panels += counts.panels;
}

void Crowd::sum(TargetEvaluator& evaluator, std::vector<DensitySeries> densities, std::span<double> results,
                Stream stream, Report& report) const {
  const Options& options = near_spec_.options;
  Sums sums{.evaluator = evaluator,
            .stream = stream,
            .densities = {},
            .results = results,
            .report = report,
            .routes = std::vector<unsigned>(points_.size() / 3)};
  const bool unfolds = by_parts_ && !batches_.empty();
  for (DensitySeries& density : densities)
    sums.densities.emplace_back(*rules_, unfolds ? DensitySeries(density) : std::move(density),
                                batches_.empty() || by_parts_ ? FarSamples::kWithout : FarSamples::kWith);
  const double tree_ends = batches_.empty() ? 1 : 0.5;
  for (std::size_t index = 0; index < densities.size(); ++index) {
    const ProgressPart trees(0, tree_ends);
    const ProgressPart part = step(index, densities.size());
    evaluator.sum_tree({.tree = *tree_,
                        .pairs = tabulated_ ? &*tabulated_ : nullptr,
                        .density = sums.densities[index],
                        .result = sums.result(index),
                        .threads = options.threads,
                        .budget = static_cast<std::size_t>(options.memory_budget),
                        .stream = stream});
  }
  for (std::size_t index = 0; unfolds && index < densities.size(); ++index)
    sums.densities[index] = by_parts_->coefficients(std::move(densities[index]));
  for (std::size_t index = 0; index < batches_.size(); ++index) {
    const ProgressPart batches(tree_ends, 1);
    const ProgressPart part = step(index, batches_.size());
    add_batch(batches_[index], sums);
  }
  for (std::size_t index = 0; index < densities.size(); ++index)
    check_result(sums.result(index), near_spec_.traits.outputs);
  for (std::int64_t target = 0; target < std::ssize(sums.routes); ++target) {
    const unsigned routes =
        sums.routes[target] | (tabulated_ && tabulated_->serves(target) ? math::kTabulatedRoute : 0U);
    if (routes != 0) count_routes(routes, 1, report);
  }
  report.route_targets[static_cast<std::size_t>(Route::kExpanded)] = expanded_targets_;
}

}  // namespace s3q::host
