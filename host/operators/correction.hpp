// What the far rule for any density lacks at near pairs: their integrals, less their plain terms.
#pragma once

#include "host/operators/plan_state.hpp"

namespace s3q::host {

struct CorrectionMatrix {
  PlanSpec spec;
  Report report;
  std::vector<std::int64_t> row_offsets = {};
  std::unique_ptr<std::int64_t[]> column_indices = {};  // neither is cleared before it is filled
  std::unique_ptr<double[]> values = {};

  // A target's rows hold the same runs of columns, one for each of its pairs.
  struct Run {
    std::int64_t target, first_column, length;
  };
  std::vector<Run> runs = {};
  std::vector<std::int64_t> first_runs = {};  // of each target, and past the last

  int rows_of_target() const { return spec.traits.outputs / spec.traits.parts(); }
};

MatrixSize correction_size(PlanState& plan);
CorrectionMatrix correction_matrix(PlanState& plan);
Report evaluate_correction(PlanState& plan, std::span<const double> density, std::span<double> result);

std::vector<Node> far_sources(PlanState& plan);
std::vector<double> far_strengths(PlanState& plan, std::span<const double> density);

}  // namespace s3q::host
