// What the tree gives a target: its leaf's incoming expansion, and the own expansions of the bodies nearby.
#pragma once

#include "kernels/math/expansions/tree_view.hpp"

namespace s3q::math {

// What a tree expands, and what a target gets from that.
template <Wave W, int Count, bool Differentiates>
struct LeafKind {
  static constexpr Wave kWave = W;
  static constexpr int kChannels = Count;
  static constexpr bool kDifferentiates = Differentiates, kIsStokes = Count == kStokesChannels;
  static constexpr int kOutputs =
      (kIsStokes ? kVectorChannels : Count) * (Differentiates ? kVectorChannels : 1);

  template <class T>
  static S3Q_INLINE Channels<T, kOutputs> of_values(const Channels<T, Count>& values,
                                                    const Vector<T>& offset) {
    if constexpr (kIsStokes) {
      return slice<0, kVectorChannels>(values) + offset * values[kPressureChannel];
    } else {
      return values;
    }
  }

  template <class T>
  static S3Q_INLINE Channels<T, kOutputs> of_gradients(const Vector<Channels<T, Count>>& gradients,
                                                       const Vector<T>& offset) {
    Channels<T, kOutputs> outputs;
    S3Q_UNROLL
    for (int axis = 0; axis < kVectorChannels; ++axis) {
      S3Q_UNROLL
      for (int c = 0; c < kOutputs / kVectorChannels; ++c) {
        if constexpr (kIsStokes) {
          outputs[kVectorChannels * c + axis] =
              gradients[axis][c] + offset[c] * gradients[axis][kPressureChannel];
        } else {
          outputs[Count * axis + c] = gradients[axis][c];
        }
      }
    }
    return outputs;
  }
};

template <class T>
S3Q_INLINE Channels<T, 3> offset_from(const double* centre, const Channels<T, 3>& point) {
  return {point[0] - centre[0], point[1] - centre[1], point[2] - centre[2]};
}

template <class T>
S3Q_INLINE T squared_length(const Channels<T, 3>& vector) {
  return square(vector[0]) + square(vector[1]) + square(vector[2]);
}

template <class Kind, class T>
S3Q_INLINE auto incoming_value(const TreeView& tree, const Expansion& expansion,
                               const Channels<T, 3>& point) {
  constexpr Wave kWave = Kind::kWave;
  constexpr double kAtCentre = 1e-20;  // in scales
  const int order = expansion.order;
  const Channels<T, 3> offset = offset_from(expansion.centre, point);
  const Channels<T, 3> scaled = offset * T(1 / expansion.scale);
  const T ratio = sqrt(squared_length(scaled));
  const Channels<T, 3> unit = scaled * (1.0 / max(ratio, T(kAtCentre)));
  const Direction<T> direction{{unit[0], unit[1]}, unit[2]};
  const double* first = tree.coefficients + expansion.first;
  const auto place = [=](int n, int m) S3Q_INLINE_LAMBDA { return first + coefficient_index(n, m); };
  const Wavenumber phase = tree.wavenumber * expansion.scale;
  Regular<kWave, T> radial[kMaxOrder + 1];
  for_each_regular<kWave>(ratio, phase, phase.modulus(), Kind::kDifferentiates ? order + 1 : order,
                          [&](int n, const Regular<kWave, T>& value)
                              S3Q_INLINE_LAMBDA { radial[n] = value; });
  if constexpr (Kind::kDifferentiates) {
    // R_n' = n R_n / r - κ² R_(n+1) / (2n + 3).
    RadialSlopes<kWave, T> slopes[kMaxOrder];
    const Regular<kWave, T> squared = squared_phase<kWave>(T(1.0), phase);
    T lower(0.0);  // ratioⁿ⁻¹ / a; degree 0 has no use for it
    T power(1 / expansion.scale);
    for (int n = 0; n < order; ++n, lower = power, power = power * ratio) {
      Regular<kWave, T> slope = radial[n] * (lower * (n * 1.0));
      if constexpr (kWave != Wave::kNone)
        slope += times(squared, radial[n + 1]) * (power * ratio * (-1.0 / (2 * n + 3)));
      slopes[n] = {widened<kPartsOf<kWave>>(radial[n] * lower), widened<kPartsOf<kWave>>(slope)};
    }
    return Kind::of_gradients(
        harmonic_gradient<Kind::kChannels>(tree.harmonics, place, coefficient_count(order), order, order,
                                           direction, slopes),
        offset);
  } else {
    T power(1.0);
    for (int n = 0; n < order; ++n, power = power * ratio) radial[n] = radial[n] * power;
    return Kind::of_values(harmonic_sum<Kind::kChannels>(tree.harmonics, place, coefficient_count(order),
                                                         order, order, direction, radial),
                           offset);
  }
}

// A body's own expansion, to an order, at a distance that lies outside its hole.
template <class Kind, class T>
S3Q_INLINE auto outgoing_value(const TreeView& tree, const SourceRecord& source, const Channels<T, 3>& offset,
                               const T& distance, int order) {
  constexpr Wave kWave = Kind::kWave;
  const SphereRecord& sphere = tree.spheres[source.sphere];
  const T inverse = 1.0 / distance;
  const auto along = [&](const double* axis) S3Q_INLINE_LAMBDA {
    return (offset[0] * axis[0] + offset[1] * axis[1] + offset[2] * axis[2]) * inverse;
  };
  const auto& axes = source.frame.axes;
  const Direction<T> direction{{along(axes[0]), along(axes[1])}, along(axes[2])};
  const double* first = tree.own + source.own;
  const std::int64_t row = std::int64_t{2} * sphere.order;
  const auto place = [=](std::int64_t n, int m) S3Q_INLINE_LAMBDA { return first + m * row + 2 * n; };
  OutgoingRun<kWave, T> run(T(source.scale), distance, tree.wavenumber);
  if constexpr (Kind::kDifferentiates) {
    RadialSlopes<kWave, T> slopes[kMaxBodyOrder];
    for (int n = 0; n < order; ++n) {
      const Field<kWave, T> value = run.value;
      run.next();
      slopes[n] = outgoing_slopes<kWave>(n, value, run.value, inverse, source.scale);
    }
    const auto own = harmonic_gradient<Kind::kChannels>(tree.harmonics, place, sphere.modes * row, order,
                                                        sphere.modes, direction, slopes);
    const auto world = [&](int i) S3Q_INLINE_LAMBDA {
      return own[0] * T(axes[0][i]) + own[1] * T(axes[1][i]) + own[2] * T(axes[2][i]);
    };
    return Kind::template of_gradients<T>({world(0), world(1), world(2)}, offset);
  } else {
    Field<kWave, T> radial[kMaxBodyOrder];
    for (int n = 0; n < order; ++n, run.next()) radial[n] = run.value;
    return Kind::of_values(harmonic_sum<Kind::kChannels>(tree.harmonics, place, sphere.modes * row, order,
                                                         sphere.modes, direction, radial),
                           offset);
  }
}

// Nothing for a target in the body's hole. The lanes take the order that the nearest of them needs.
template <class Kind, class T, class Least>
S3Q_INLINE auto neighbour_value(const TreeView& tree, const SourceRecord& source, const Channels<T, 3>& point,
                                const Least& least) {
  const Channels<T, 3> offset = offset_from(source.frame.centre, point);
  const T squared = squared_length(offset);
  const auto in_hole = squared < T(source.hole_squared);
  if (all(in_hole)) return zeros<T, Kind::kOutputs>();
  const SphereRecord& sphere = tree.spheres[source.sphere];
  const T distance = sqrt(max(squared, T(source.hole_squared)));
  const double nearness = sphere.radius / (least(distance) * source.frame.inverse_unit);
  const int order = sphere.order_at[min(static_cast<int>(nearness * kDistanceBins), kDistanceBins - 1)];
  return outgoing_value<Kind>(tree, source, offset, distance, order) * select(in_hole, T(0.0), T(1.0));
}

// For a density whose largest sample is 1. least(x) is the smallest of the lanes.
template <class Kind, class T, class Least>
S3Q_INLINE auto leaf_value(const TreeView& tree, const TargetLeaf& leaf, const Channels<T, 3>& point,
                           const Least& least) {
  auto total = zeros<T, Kind::kOutputs>();
  for (int i = 0; i < leaf.neighbour_count; ++i)
    total +=
        neighbour_value<Kind>(tree, tree.sources[tree.neighbours[leaf.first_neighbour + i]], point, least);
  const Expansion& expansion = tree.expansions[leaf.expansion];
  if (expansion.order > 0) total += incoming_value<Kind>(tree, expansion, point);
  return total;
}

// Calls visit(kind) with the tree's LeafKind.
template <Wave W, class Visit>
void with_leaf_kind(const TreeView& tree, const Visit& visit) {
  if constexpr (W == Wave::kNone) {
    if (tree.channels == kStokesChannels)
      return tree.differentiates ? visit(LeafKind<W, kStokesChannels, true>{})
                                 : visit(LeafKind<W, kStokesChannels, false>{});
  }
  tree.differentiates ? visit(LeafKind<W, kPartsOf<W>, true>{}) : visit(LeafKind<W, kPartsOf<W>, false>{});
}

}  // namespace s3q::math
