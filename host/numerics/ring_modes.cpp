#include "host/numerics/ring_modes.hpp"

#include <array>

#include "kernels/math/pde/traits.hpp"

namespace s3q::host {

// σ_r = σ_x cos φ + σ_y sin φ and σ_φ = σ_y cos φ - σ_x sin φ, so each mode comes from its two neighbours.
Matrix turned_modes(const Matrix& modes, Frame wanted) {
  constexpr Index kChannels = math::kVectorChannels;
  const Index old_count = modes.cols() / (2 * kChannels);
  const math::Point half_over_i{0, wanted == Frame::kCylindrical ? -0.5 : 0.5};
  const auto mode = [&](Index ring, Index k, Index channel) -> math::Point {
    if (k >= old_count) return {0, 0};
    const Index column = column_of(std::abs(k), channel, kChannels);
    return {modes(ring, column), (k < 0 ? -1 : 1) * modes(ring, column + 1)};
  };
  Matrix turned = Matrix::Zero(modes.rows(), modes.cols() + 2 * kChannels);
  turned.leftCols(modes.cols()) = modes;
  for (Index k = 0; k <= old_count; ++k) {
    for (Index ring = 0; ring < modes.rows(); ++ring) {
      const auto by_cosine = [&](Index c) { return (mode(ring, k - 1, c) + mode(ring, k + 1, c)) * 0.5; };
      const auto by_sine = [&](Index c) {
        return (mode(ring, k - 1, c) - mode(ring, k + 1, c)) * half_over_i;
      };
      const std::array<math::Point, 2> across{by_cosine(0) + by_sine(1), by_cosine(1) - by_sine(0)};
      for (Index c = 0; c < 2; ++c) {
        turned(ring, column_of(k, c, kChannels)) = across[c].re;
        turned(ring, column_of(k, c, kChannels) + 1) = across[c].im;
      }
    }
  }
  return turned;
}

Matrix amplitudes(const Eigen::Ref<const Matrix>& modes, Index channels) {
  Matrix largest = Matrix::Zero(modes.rows(), modes.cols() / (2 * channels));
  for (Index k = 0; k < largest.cols(); ++k) {
    for (Index c = 0; c < channels; ++c) {
      const Index column = column_of(k, c, channels);
      for (Index row = 0; row < modes.rows(); ++row)
        largest(row, k) =
            std::max(largest(row, k), modulus(math::Point{modes(row, column), modes(row, column + 1)}));
    }
  }
  largest.col(0) /= 2;
  return largest;
}

}  // namespace s3q::host
