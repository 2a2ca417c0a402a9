// Fills cells by the direct route: their nodes are targets of a lone body at the origin, near all its
// patches.
#pragma once

#include "host/backend/target_evaluator.hpp"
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

 private:
  void add_nodes(const CellPlanner& planner, const Region& region, std::vector<double>& points) const;
  void sweep(std::vector<double> points, SweepRequest request);
  bool add_fit(Matrix series, CellJob& job) const;

  TargetEvaluator& evaluator_;
  Stream stream_;
  PlanSpec spec_;
  QuadratureRules rules_;
  ModeProducts products_;
  CellFitter fitter_;
  std::vector<const double*> series_;
};

}  // namespace s3q::host
