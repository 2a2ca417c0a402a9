// A body's operator on its own nodes. With vectors in each node's cylindrical frame it is block circulant,
// so the weights of one meridian give a matrix for each azimuthal mode.
#pragma once

#include "host/backend/target_evaluator.hpp"
#include "host/numerics/fft.hpp"
#include "host/numerics/matrix.hpp"

namespace s3q::host {

class Circulant {
 public:
  // For the plan's kernel, which must not go by parts unless it is folded, and the bodies of a group.
  Circulant(TargetEvaluator& evaluator, const PlanSpec& spec, const BodyGroup& group);

  static double bytes(const PlanSpec& spec, const SurfaceGrid& grid);

  // Adds the potential of one of those bodies at its own nodes. The result is that of the whole scene.
  void add(const Body& body, const DensitySeries& density, double* result) const;

 private:
  void store_weights(const math::NearPair& pair, const Matrix& weights, const ColumnFft& fft);
  Matrix by_azimuth(const double* samples) const;

  const SurfaceGrid& grid_;

  int length_power_;
  int parts_, inputs_, outputs_;  // the inputs are those of the mode integral, and the outputs the result's
  std::vector<math::Point> phases_;
  ColumnFft to_modes_, to_samples_;
  // Each has a row for each [re, im][output][ring], and a column for each [input][ring].
  std::vector<Matrix> modes_;
};

}  // namespace s3q::host
