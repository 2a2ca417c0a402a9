#include "host/meridian/tabulated_pairs.hpp"

#include <algorithm>
#include <numeric>

#include "host/support/parallel.hpp"

namespace s3q::host {
namespace {

struct BodyRuns {
  std::vector<math::CellRun> runs;  // among the group's cells, and among these targets
  std::vector<int> targets;
};

BodyRuns take_runs(const KeptCells& group, const math::BodyFrame& frame, std::span<const double> points,
                   std::vector<int>& targets) {
  const std::vector<math::CellPolynomials> filled(group.cells.size());
  const math::TableView table{.nodes = group.tree->nodes.data(),
                              .charts = group.tree->charts.data(),
                              .cells = group.tree->cells.data(),
                              .polynomials = filled.data(),
                              .staircases = nullptr,
                              .coefficients = nullptr,
                              .cell_count = static_cast<int>(filled.size())};
  std::vector<std::vector<int>> by_cell(filled.size() + 1);
  for (const int target : targets) {
    const double* point = &points[std::size_t{3} * target];
    math::Descent descent{.point = math::locate<double>(frame, {point[0], point[1], point[2]}).meridian,
                          .node = 0};
    math::descend<1>(table, &descent);
    by_cell[math::place_at_leaf(table, descent).cell].push_back(target);
  }
  BodyRuns taken;
  targets = std::move(by_cell.back());
  for (int cell = 0; cell < table.cell_count; ++cell) {
    const auto count = static_cast<int>(by_cell[cell].size());
    const bool pays = count >= group.cells[cell].fewest_targets;
    if (pays)
      taken.runs.push_back(
          {.first_pair = std::ssize(taken.targets), .count = count, .cell = cell, .source = 0});
    std::vector<int>& list = pays ? taken.targets : targets;
    list.insert(list.end(), by_cell[cell].begin(), by_cell[cell].end());
  }
  return taken;
}

}  // namespace

TabulatedPairs::TabulatedPairs(const PlanSpec& spec, std::shared_ptr<const std::vector<KeptCells>> cells,
                               std::span<const double> points, std::vector<std::vector<int>>& targets_of)
    : groups_(std::move(cells)), points_(points.begin(), points.end()) {
  std::vector<int> first_cells{0};
  for (const KeptCells& group : *groups_) {
    first_cells.push_back(first_cells.back() + static_cast<int>(group.cells.size()));
    for (const KeptCell& cell : group.cells) {
      const auto add = [](std::int64_t sum, const math::Staircase& staircase) {
        return sum + staircase.numbers;
      };
      most_coefficients =
          std::max(most_coefficients,
                   std::accumulate(cell.staircases.begin(), cell.staircases.end(), std::int64_t{0}, add));
    }
  }
  const std::vector<int> groups = groups_of_bodies(spec);
  std::vector<BodyRuns> taken(groups.size());
  parallel_for(spec.options.threads, std::ssize(groups), [&](int /*thread*/, std::int64_t body) {
    const KeptCells& group = (*groups_)[groups[body]];
    if (group.tree) taken[body] = take_runs(group, spec.bodies[body]->frame, points, targets_of[body]);
  });
  for (int body = 0; body < std::ssize(groups); ++body) {
    const BodyRuns own = std::move(taken[body]);
    for (const math::CellRun& run : own.runs)
      runs.push_back({.first_pair = count() + run.first_pair,
                      .count = run.count,
                      .cell = first_cells[groups[body]] + run.cell,
                      .source = body});
    targets_.insert(targets_.end(), own.targets.begin(), own.targets.end());
  }
  std::ranges::stable_sort(runs, {}, &math::CellRun::cell);
  list_by_target();
}

void TabulatedPairs::list_by_target() {
  starts_.assign(points_.size() / 3 + 1, 0);
  for (const int target : targets_) ++starts_[target];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  pairs_.resize(targets_.size());
  for (std::int64_t pair = count() - 1; pair >= 0; --pair) pairs_[--starts_[targets_[pair]]] = pair;
}

}  // namespace s3q::host
