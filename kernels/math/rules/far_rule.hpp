// The plain rule. In the body's frame R² takes one multiply-add a node.
#pragma once

#include "kernels/math/pde/traits.hpp"
#include "kernels/math/rules/rules_view.hpp"

namespace s3q::math {

template <class T>
S3Q_INLINE Ring<T> far_ring(const FarRing& source, const Complex<T>& target) {
  return {T(source.radius),   target.im,          source.radius - target.im, source.height - target.re,
          T(source.normal_r), T(source.normal_z), T(source.speed),           T(source.weight)};
}

// One patch's sum, in the target's cylindrical frame. angles(j) is the azimuth of column j from the target.
template <class Kernel, class T, class Angles>
S3Q_INLINE OutputOf<Kernel, T> far_sum(const RulesView& view, const BodyRecord& body,
                                       const PatchRecord& patch, const Complex<T>& target,
                                       const Angles& angles) {
  constexpr int kChannels = Kernel::kTraits.inputs;
  const SurfaceRecord& surface = view.surfaces[body.surface];
  const int columns = surface.far_azimuths;
  const double wavenumber = surface.wavenumber;
  const std::int64_t rings_before = patch.first_ring - view.patches[surface.first_patch].first_ring;
  const double* sample = view.far_density + body.far_density + rings_before * columns * kChannels;
  auto total = zeros<T, Kernel::kTraits.outputs>();
  for (int i = 0; i < patch.ring_count; ++i) {
    const Ring<T> ring = far_ring(view.far_rings[patch.first_ring + i], target);
    auto sum = zeros<T, Kernel::kTraits.outputs>();  // ring by ring, for less roundoff
    for (int j = 0; j < columns; ++j, sample += kChannels) {
      Channels<T, kChannels> density;
      S3Q_UNROLL
      for (int c = 0; c < kChannels; ++c) density[c] = T(sample[c]);
      sum += Kernel::point(ring, angles(j), wavenumber, density);
    }
    total += sum;
  }
  return total;
}

}  // namespace s3q::math
