// Fills cells by the direct route: their nodes are the targets of a lone body.
#pragma once

#include "host/backend/lone_body.hpp"
#include "host/meridian/cell_map.hpp"
#include "host/meridian/cell_planner.hpp"

namespace s3q::host {

struct CellJob {
  Region region;
  std::vector<int> sources;  // rising
  // Beside the sources. They end at the first that does not hold.
  std::vector<CellFit> fits = {};
};

// A source is one density on one body of the group.
class CellFiller {
 public:
  // The tolerance is a body's share, in the sense of ErrorBudget. Each source has its series.
  CellFiller(TargetEvaluator& evaluator, Stream stream, const QuadratureRules& rules, int surface,
             double tolerance, int order, std::vector<const double*> series);

  // The numbers that a cell takes while it is filled.
  static std::size_t numbers(const QuadratureRules& rules, int surface, int order, std::size_t sources,
                             bool by_shared_map);

  // One sweep for each source.
  void fill_apart(const CellPlanner& planner, std::span<CellJob> jobs);
  // One sweep for all.
  void fill_by_shared_map(const CellPlanner& planner, std::span<CellJob> jobs);

  // Finished, and beside the jobs. They must not outlive the filler.
  std::vector<CellMap> shared_maps(const CellPlanner& planner, std::span<const CellJob> jobs) const;
  const CellFitter& fitter() const { return fitter_; }

 private:
  void add_nodes(const CellPlanner& planner, const Region& region, std::vector<math::Point>& points) const;
  bool add_fit(Matrix series, CellJob& job) const;

  LoneBody body_;
  ModeProducts products_;
  CellFitter fitter_;
  std::vector<const double*> series_;
};

}  // namespace s3q::host
