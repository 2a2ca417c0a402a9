// From mode integrals and a density to the potential. Both are series Re Σ' c_k exp(ikφ), whose first term is
// halved, and mode k of the one depends only on mode k of the other.
#pragma once

#include <vector>

#include "kernels/math/rules/ring_mode_integrals.hpp"

namespace s3q::host {

// 1, or i for a component that multiplies the coefficient of sin kψ.
math::Point parity_factor(const math::KernelTraits& traits, int component);

class ModeProducts {
 public:
  explicit ModeProducts(const math::KernelTraits& kernel);

  // Writes the potential's modes as [mode][output][re, im], from a pair's moments and its patch's series.
  void apply(const math::SurfaceRecord& surface, const double* moments, const double* series, double* modes) const;

  // How many numbers those are.
  int mode_numbers(const math::SurfaceRecord& surface) const { return 2 * traits.outputs * (surface.last_density_mode + 1); }

  math::KernelTraits traits;
  int components;  // of a mode integral
  std::vector<math::ModeProduct> all;
};

}  // namespace s3q::host
