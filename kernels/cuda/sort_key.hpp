// The key that orders targets: by the first body they are near, by predicted depth, then by θ.
#pragma once

#include "kernels/math/rules/classify.hpp"

namespace s3q::cuda {

constexpr unsigned kDepthKeys = 1U << 6U;
constexpr unsigned kBodyKeys = (1U << 14U) - 1;

// Targets near no body come last.
S3Q_INLINE unsigned far_key(int bodies) {
  return math::min(static_cast<unsigned>(bodies), kBodyKeys) * kDepthKeys * math::kPolarKeys;
}

// The tree halves until a panel is as short as the root is far from the axis, or short enough for the swap,
// which is a fraction of its distance from the pole.
S3Q_INLINE unsigned near_key(int body, const math::PolarRoot<double>& root) {
  constexpr double kSwapLength = 1.0 / 8;
  const double from_pole = math::min(root.theta.re, math::kPi - root.theta.re);
  const double length = math::max(math::abs(root.theta.im), kSwapLength * from_pole);
  const auto depth =
      static_cast<unsigned>(math::min(math::max(std::log2(math::kPi / length), 0.0), kDepthKeys - 1.0));
  return (static_cast<unsigned>(body) % kBodyKeys * kDepthKeys + depth) * math::kPolarKeys +
         math::polar_key(root);
}

}  // namespace s3q::cuda
