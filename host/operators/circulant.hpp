// A body's operator on its own nodes. With vectors in each node's cylindrical frame it is block circulant,
// so the weights of one meridian give a matrix for each azimuthal mode.
#pragma once

#include "host/numerics/fft.hpp"
#include "host/numerics/matrix.hpp"
#include "host/spec/plan_spec.hpp"

namespace s3q::host {

class Circulant {
 public:
  // For the setup's kernel and options, and the body's surface.
  Circulant(const PlanSpec& spec, const Body& body);

  static double bytes(const math::KernelTraits& traits, const SurfaceGrid& grid);

  // Adds to the result, for any body of that surface. Both arrays start at its first node.
  void add(const math::BodyFrame& frame, const double* density, double* result) const;

 private:
  void store_weights(const math::NearPair& pair, const Matrix& weights, const ColumnFft& fft);
  Matrix cylindrical_samples(const math::BodyFrame& frame, const double* density) const;

  const SurfaceGrid& grid_;
  int parts_, inputs_, outputs_;  // the inputs are those of the mode integral
  std::vector<math::Point> phases_;
  ColumnFft to_modes_, to_samples_;
  // Each has a row for each [re, im][output][ring], and a column for each [input][ring].
  std::vector<Matrix> modes_;
};

}  // namespace s3q::host
