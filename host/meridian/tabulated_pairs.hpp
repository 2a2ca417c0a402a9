// An operator's meridian tables. Their cells hold for every density and keep their shared maps, so an
// application only fills each cell for each body that has targets in it.
#pragma once

#include <span>

#include "host/meridian/tables.hpp"
#include "host/spec/plan_spec.hpp"
#include "kernels/math/tables/shared_map.hpp"

namespace s3q::host {

struct KeptCell {
  int chart;  // -1 in the plane
  int mode_pairs;
  std::vector<math::Staircase> staircases;
  std::vector<double> maps;
  int fewest_targets;  // of a body, that pay for filling it
};

// Of one group. They do not depend on where its bodies lie.
struct KeptCells {
  std::shared_ptr<const CellTree> tree;  // null if there are no cells
  std::vector<KeptCell> cells;           // beside the tree's
  int modes, terms, row_length;          // of a body's series
};

// The pairs of a target and a body that those cells serve. Each takes three indices.
class TabulatedPairs {
 public:
  // Takes them out of each body's list of targets. The cells are beside the plan's groups.
  TabulatedPairs(const PlanSpec& spec, std::shared_ptr<const std::vector<KeptCells>> cells,
                 std::span<const double> points, std::vector<std::vector<int>>& targets_of);

  std::int64_t count() const { return std::ssize(targets_); }
  bool serves(std::int64_t target) const { return starts_[target + 1] > starts_[target]; }

  // Each array lies at place(its vector). The view lacks the values, and `records` must outlive it.
  template <class Place>
  math::SharedTablesView view(const Place& place, std::vector<math::SharedCell>& records) const {
    records.clear();
    for (const KeptCells& group : *groups_) {
      const math::Chart* charts = group.tree ? place(group.tree->charts) : nullptr;
      for (std::size_t i = 0; i < group.cells.size(); ++i) {
        const KeptCell& cell = group.cells[i];
        records.push_back({.frame = group.tree->cells[i],
                           .chart = cell.chart < 0 ? nullptr : charts + cell.chart,
                           .staircases = place(cell.staircases),
                           .maps = place(cell.maps),
                           .mode_pairs = cell.mode_pairs,
                           .modes = group.modes,
                           .terms = group.terms,
                           .row_length = group.row_length});
      }
    }
    return {.cells = place(records),
            .runs = place(runs),
            .targets = place(targets_),
            .points = place(points_),
            .pairs = place(pairs_),
            .starts = place(starts_),
            .values = nullptr};
  }

  std::vector<math::CellRun> runs;     // by cell, whose map then stays in cache
  std::int64_t most_coefficients = 0;  // of a filled cell

 private:
  void list_by_target();

  std::shared_ptr<const std::vector<KeptCells>> groups_;
  std::vector<double> points_;
  std::vector<int> targets_;
  std::vector<std::int64_t> pairs_, starts_;
};

}  // namespace s3q::host
