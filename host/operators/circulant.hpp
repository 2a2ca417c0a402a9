// A body's operator on its own nodes. With vectors in each node's cylindrical frame it is block circulant,
// so the weights of one meridian give a matrix for each azimuthal mode.
#pragma once

#include "host/numerics/fft.hpp"
#include "host/numerics/matrix.hpp"
#include "host/rules/density_series.hpp"

namespace s3q::host {

class Circulant {
 public:
  // For the plan's kernel and options, and the bodies of a group.
  Circulant(const PlanSpec& spec, const BodyGroup& group);

  static double bytes(const math::KernelTraits& traits, const SurfaceGrid& grid);

  // Adds the potential of one of those bodies at its own nodes. The result is that of the whole scene.
  void add(const Body& body, const DensitySeries& density, double* result) const;

 private:
  void store_weights(const math::NearPair& pair, const Matrix& weights, const ColumnFft& fft);
  Matrix by_azimuth(const double* samples) const;

  const SurfaceGrid& grid_;
  double unit_;  // of the body that the weights are for
  int length_power_;
  int parts_, inputs_, outputs_;  // the inputs are those of the mode integral
  std::vector<math::Point> phases_;
  ColumnFft to_modes_, to_samples_;
  // Each has a row for each [re, im][output][ring], and a column for each [input][ring].
  std::vector<Matrix> modes_;
};

}  // namespace s3q::host
