// The potential of many bodies at given targets, for any density within given spectra. The tree of bodies
// serves each target that lies outside a body's sphere. The pairs inside take the meridian tables, or the
// direct route.
#pragma once

#include "host/far/body_tree.hpp"
#include "host/meridian/tabulated_pairs.hpp"
#include "host/operators/crowd_costs.hpp"
#include "host/rules/operator_rules.hpp"

namespace s3q::host {

// Threads may share it.
class Crowd {
 public:
  // An operator's kernel must not go by parts unless it is folded. The points must outlive it. It takes what
  // it can from a crowd whose bodies have since moved rigidly.
  Crowd(TargetEvaluator& evaluator, const PlanSpec& spec, const Spectra& spectra,
        std::span<const double> points, CrowdUse use, Stream stream, const Crowd* before = nullptr);

  // The results lie one after another. The counts of the report are those of one density.
  void sum(TargetEvaluator& evaluator, std::vector<DensitySeries> densities, std::span<double> results,
           Stream stream, Report& report) const;

 private:
  // Some bodies' pairs that no kept cell serves.
  struct Batch {
    std::vector<int> bodies;  // of the scene
    std::int64_t pairs = 0;
  };
  struct Sums;

  bool take_rules(const Spectra& spectra, int most_near, const Crowd* before);
  void plan_batches();
  const QuadratureRules& direct_rules() const { return by_parts_ ? by_parts_->rules() : *rules_; }
  void add_batch(const Batch& batch, Sums& sums) const;

  PlanSpec near_spec_;  // with the near bodies' share of the tolerance
  std::span<const double> points_;
  CrowdUse use_;
  std::optional<QuadratureRules> rules_;
  std::optional<OperatorRules> by_parts_;  // for the direct route, if the kernel is folded
  double coordinate_bound_ = 0;            // of the bodies that the cells were built for
  std::shared_ptr<const BodySpheres> spheres_;
  std::shared_ptr<const std::vector<KeptCells>> cells_;
  std::optional<BodyTree> tree_;
  std::optional<TabulatedPairs> tabulated_;
  std::vector<std::vector<int>> targets_of_;
  std::vector<int> places_;
  std::vector<Batch> batches_;
  std::int64_t expanded_targets_ = 0;
};

}  // namespace s3q::host
