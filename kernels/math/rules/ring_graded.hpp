// Gauss-Legendre on intervals of ψ that grow from the width of the peak. It needs no split of the
// kernel, so it serves the rings where a decaying wave's split would cancel, and the fallback.
#pragma once

#include "kernels/math/rules/ring_sampled.hpp"

namespace s3q::math {

// Some nodes of an interval, with the members of EquispacedBlock. Its harmonics serve once, with k rising.
template <class Scalar>
struct GradedBlock {
  static constexpr bool kIsTable = false;
  Complex<Scalar> step[kSampleBlock], phase[kSampleBlock];
  Scalar haversine[kSampleBlock];
  Scalar length;
  const double* pair_weights;

  // `centre` is exp(iψ/2) at the middle of the interval.
  S3Q_INLINE GradedBlock(const GradedRule& rule, int first_pair, const Complex<Scalar>& centre, Scalar whole)
      : length(whole), pair_weights(rule.weight + first_pair) {
    S3Q_UNROLL
    for (int pair = 0; pair < kSampleBlock / 2; ++pair) {
      const Complex<Scalar> shift = unit_phase(length * rule.node[first_pair + pair] / 4);
      S3Q_UNROLL
      for (int i = 2 * pair; i < 2 * pair + 2; ++i) {
        const Complex<Scalar> half = centre * (i % 2 == 0 ? shift : conj(shift));
        haversine[i] = square(half.im);
        step[i] = half * half;
        phase[i] = {1.0, 0.0};
      }
    }
  }

  S3Q_INLINE Complex<Scalar> operator()(int /*k*/, int i) {
    const Complex<Scalar> current = phase[i];
    phase[i] = current * step[i];
    return current;
  }
  static S3Q_INLINE bool has(int /*i*/) { return true; }
  S3Q_INLINE Azimuth<Scalar> angle(int i) const { return {haversine[i], step[i].im}; }
  S3Q_INLINE Scalar weight(int i) const { return length * pair_weights[i / 2]; }
};

template <class Kernel, class T, class Visit>
S3Q_INLINE void for_each_graded_block(const Ring<T>& ring, const SurfaceRecord& surface,
                                      const GradedRule& rule, const Visit& visit) {
  using Scalar = ScalarOf<T>;
  constexpr double kGrowth = 2.5;  // of an interval over its distance from 0: a Bernstein radius of 3.3

  constexpr double kVanished = 42;  // κR past which a decaying kernel is below rounding

  [[maybe_unused]] const double decay = surface.wavenumber.decay;
  [[maybe_unused]] const T gap_squared = ring.gap_squared();
  Scalar length = 2 * sqrt(group_min(ring_distance(ring).ratio));
  if constexpr (decays(Kernel::kTraits.wave)) {
    // Where the gap is many decay lengths, the peak is a Gaussian narrower than the gap.
    constexpr double kWidths = 4;
    const T width_squared = sqrt(gap_squared) * reciprocal(ring.spread() * decay + 1e-200);
    length = min(length, kWidths * sqrt(group_min(width_squared)));
  }
  for (Scalar from = 0; from < Scalar(kPi);) {
    if constexpr (decays(Kernel::kTraits.wave)) {
      const T nearest = gap_squared + ring.spread() * square(from / kPi);
      if (!group_any(nearest * square(decay) < T(square(kVanished)))) break;
    }
    const Scalar to = min(from + min(length, surface.longest_graded_interval), Scalar(kPi));
    const Complex<Scalar> centre = unit_phase((from + to) / 4);
    for (int pair = 0; pair < GradedRule::kPairs; pair += kSampleBlock / 2)
      visit(GradedBlock<Scalar>(rule, pair, centre, to - from));
    from = to;
    length = kGrowth * to;
  }
}

template <class Kernel, class T>
S3Q_INLINE void add_graded_rings(const Ring<T>& ring, const RingModes& modes, const SurfaceRecord& surface,
                                 const GradedRule& rule, TotalsOf<Kernel, T>& totals) {
  auto sum = zeros<T, Kernel::kTraits.outputs>();
  for_each_graded_block<Kernel>(ring, surface, rule, [&](const auto& block) S3Q_INLINE_LAMBDA {
    add_block<Kernel>(block, surface, ring, modes, sum);
  });
  totals.add(sum);
}

}  // namespace s3q::math
