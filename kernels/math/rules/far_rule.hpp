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

// Some of a surface's far rings, counted from its first.
struct RingRange {
  int first, end;
};

S3Q_INLINE RingRange rings_of(const RulesView& view, const SurfaceRecord& surface, const PatchRecord& patch) {
  const int first = patch.first_ring - view.patches[surface.first_patch].first_ring;
  return {first, first + patch.ring_count};
}

// Their sum, in the target's cylindrical frame. angles(j) is the azimuth of column j from the target.
template <class Kernel, class T, class Angles>
S3Q_INLINE OutputOf<Kernel, T> far_sum(const RulesView& view, const BodyRecord& body, RingRange range,
                                       const Complex<T>& target, const Angles& angles) {
  constexpr int kChannels = Kernel::kTraits.inputs;
  const SurfaceRecord& surface = view.surfaces[body.surface];
  const int columns = surface.far_azimuths;
  const Wavenumber wavenumber = surface.wavenumber;
  const FarRing* rings = view.far_rings + view.patches[surface.first_patch].first_ring;
  const double* sample = view.density.far_samples + body.far_samples +
                         static_cast<std::int64_t>(range.first) * columns * kChannels;
  auto total = zeros<T, Kernel::kTraits.outputs>();
  for (int i = range.first; i < range.end; ++i) {
    const Ring<T> ring = far_ring(rings[i], target);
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
