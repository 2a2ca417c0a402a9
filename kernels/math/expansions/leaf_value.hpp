// What the tree gives a target: its leaf's incoming expansion, and the own expansions of the bodies nearby.
#pragma once

#include "kernels/math/expansions/tree_view.hpp"

namespace s3q::math {

template <int Count>
constexpr int kOutputsOf = Count == kStokesChannels ? kVectorChannels : Count;

template <int Count, class T>
S3Q_INLINE Channels<T, kOutputsOf<Count>> outputs_of(const Channels<T, Count>& channels,
                                                     const Channels<T, 3>& offset) {
  if constexpr (Count == kStokesChannels) {
    return slice<0, kVectorChannels>(channels) + offset * channels[kPressureChannel];
  } else {
    return channels;
  }
}

template <class T>
S3Q_INLINE Channels<T, 3> offset_from(const double* centre, const Channels<T, 3>& point) {
  return {point[0] - centre[0], point[1] - centre[1], point[2] - centre[2]};
}

template <class T>
S3Q_INLINE T squared_length(const Channels<T, 3>& vector) {
  return square(vector[0]) + square(vector[1]) + square(vector[2]);
}

template <Wave W, int Count, class T>
S3Q_INLINE auto incoming_value(const TreeView& tree, const Expansion& expansion,
                               const Channels<T, 3>& point) {
  constexpr double kAtCentre = 1e-20;  // in scales
  const Channels<T, 3> offset = offset_from(expansion.centre, point);
  const Channels<T, 3> scaled = offset * T(1 / expansion.scale);
  const T ratio = sqrt(squared_length(scaled));
  const Channels<T, 3> unit = scaled * (1.0 / max(ratio, T(kAtCentre)));
  const double phase = tree.wavenumber * expansion.scale;
  Channels<T, 1> real[kMaxOrder];  // so the parts do not mix
  for_each_regular<W>(ratio * phase, phase, expansion.order,
                      [&](int n, const T& value) S3Q_INLINE_LAMBDA { real[n] = {value}; });
  T power(1.0);
  for (int n = 0; n < expansion.order; ++n, power = power * ratio) real[n] = real[n] * power;
  const double* first = tree.coefficients + expansion.first;
  const auto place = [=](int n, int m) S3Q_INLINE_LAMBDA { return first + coefficient_index(n, m); };
  return outputs_of(
      harmonic_sum<Count>(tree.harmonics, place, coefficient_count(expansion.order), expansion.order,
                          expansion.order, Direction<T>{{unit[0], unit[1]}, unit[2]}, real),
      offset);
}

// Nothing for a target in the body's hole. The lanes take the order that the nearest of them needs.
template <Wave W, int Count, class T, class Least>
S3Q_INLINE auto neighbour_value(const TreeView& tree, const SourceRecord& source, const Channels<T, 3>& point,
                                const Least& least, Field<W, T>* radial) {
  const Channels<T, 3> offset = offset_from(source.frame.centre, point);
  const T squared = squared_length(offset);
  const auto in_hole = squared < T(source.hole_squared);
  if (all(in_hole)) return zeros<T, kOutputsOf<Count>>();
  const SphereRecord& sphere = tree.spheres[source.sphere];
  const T distance = sqrt(max(squared, T(source.hole_squared)));
  const double nearness = sphere.radius / (least(distance) * source.frame.inverse_unit);
  const int order = sphere.order_at[min(static_cast<int>(nearness * kDistanceBins), kDistanceBins - 1)];

  OutgoingRun<W, T> run(T(source.scale), distance, tree.wavenumber);
  for (int n = 0; n < order; ++n, run.next()) radial[n] = run.value;
  const T inverse = 1.0 / distance;
  const auto along = [&](const double* axis) S3Q_INLINE_LAMBDA {
    return (offset[0] * axis[0] + offset[1] * axis[1] + offset[2] * axis[2]) * inverse;
  };
  const auto& axes = source.frame.axes;
  const double* first = tree.own + source.own;
  const std::int64_t row = std::int64_t{2} * sphere.order;
  const auto place = [=](std::int64_t n, int m) S3Q_INLINE_LAMBDA { return first + m * row + 2 * n; };
  const auto sum =
      harmonic_sum<Count>(tree.harmonics, place, sphere.modes * row, order, sphere.modes,
                          Direction<T>{{along(axes[0]), along(axes[1])}, along(axes[2])}, radial);
  return outputs_of(sum, offset) * select(in_hole, T(0.0), T(1.0));
}

// For a density whose largest sample is 1. least(x) is the smallest of the lanes.
template <Wave W, int Count, class T, class Least>
S3Q_INLINE auto leaf_value(const TreeView& tree, const TargetLeaf& leaf, const Channels<T, 3>& point,
                           const Least& least) {
  Field<W, T> radial[kMaxBodyOrder];
  auto total = zeros<T, kOutputsOf<Count>>();
  for (int i = 0; i < leaf.neighbour_count; ++i)
    total += neighbour_value<W, Count>(tree, tree.sources[tree.neighbours[leaf.first_neighbour + i]], point,
                                       least, radial);
  const Expansion& expansion = tree.expansions[leaf.expansion];
  if (expansion.order > 0) total += incoming_value<W, Count>(tree, expansion, point);
  return total;
}

// Returns visit(tag) for a kernel's number of expanded channels, which is decltype(tag)::value.
template <Wave W, class Visit>
auto with_channels(int channels, const Visit& visit) {
  if constexpr (W == Wave::kNone) {
    if (channels == kStokesChannels) return visit(std::integral_constant<int, kStokesChannels>{});
  }
  if (channels == kPartsOf<W>) return visit(std::integral_constant<int, kPartsOf<W>>{});
  return visit(std::integral_constant<int, kVectorChannels * kPartsOf<W>>{});
}

}  // namespace s3q::math
