// From mode integrals and a density to the potential. Both are series Re Σ' c_k exp(ikφ), whose first term is
// halved, and mode k of the one depends only on mode k of the other.
#pragma once

#include <span>

#include "kernels/math/rules/ring_mode_integrals.hpp"

namespace s3q::host {

// 1, or i for a component that multiplies the coefficient of sin kψ.
math::Point parity_factor(const math::KernelTraits& traits, int component);

class ModeProducts {
 public:
  explicit ModeProducts(const math::KernelTraits& traits);

  // Writes the potential's modes as [mode][output][re, im], from a pair's moments and its patch's series.
  void apply(const math::SurfaceRecord& surface, const double* moments, const double* series,
             double* modes) const;

  // How many numbers those are.
  int mode_numbers(const math::SurfaceRecord& surface) const {
    return 2 * list.outputs * (surface.last_density_mode + 1);
  }

  std::span<const math::ModeProduct> all() const {
    return {list.products, static_cast<std::size_t>(list.count)};
  }

  math::ModeProductList list{};
};

}  // namespace s3q::host
