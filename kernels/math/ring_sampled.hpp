// Ring integrals from values of the integrand: the trapezoidal rule, the numerator for an FFT, and
// the graded rule.
#pragma once

#include "kernels/math/ring_swap.hpp"

namespace s3q::math {

// A density at equispaced azimuths on a group of rings.
template <class T, int Count>
struct RingSamples {
  const double* data;  // [azimuth][channel][node]
  int order;
  int count;
  const Complex<double>* azimuths;
  Complex<double> target_phase;

  S3Q_INLINE Channels<T, Count> density(int j) const {
    Channels<T, Count> value;
    S3Q_UNROLL
    for (int c = 0; c < Count; ++c) value[c] = load<T>(data + (j * Count + c) * order);
    return value;
  }

  S3Q_INLINE Azimuth<T> angle(int j) const {
    const Azimuth<double> shared = azimuth_between(target_phase, azimuths[j]);
    return {T(shared.haversine), T(shared.sine)};
  }

  S3Q_INLINE T weight() const { return T(2 * kPi / count); }
};

template <class Kernel, class T>
using SamplesOf = RingSamples<T, Kernel::kTraits.channels>;

template <class Kernel, class T>
S3Q_INLINE void add_trapezoidal_rings(const Ring<T>& ring, const SamplesOf<Kernel, T>& samples,
                                      double wavenumber, TotalsOf<Kernel, T>& totals) {
  auto sum = zeros<T, Kernel::kTraits.channels>();
  for (int j = 0; j < samples.count; ++j)
    sum += Kernel::point(ring, samples.angle(j), wavenumber, samples.density(j));
  totals.add(sum * samples.weight());
}

// Writes the factor that stays of order one, scaled so that its FFT gives RingModes, and adds the
// smooth rest of a wave kernel. The nearly vanishing geometric factors are never sampled.
template <class Kernel, class T>
S3Q_INLINE void sample_numerator(const Ring<T>& ring, const SamplesOf<Kernel, T>& samples, double wavenumber,
                                 double* numerator, std::int64_t azimuth_stride, int channel_stride,
                                 TotalsOf<Kernel, T>& totals) {
  constexpr int kChannels = Kernel::kTraits.channels;
  const double scale = 2.0 / samples.count;
  auto smooth = zeros<T, kChannels>();
  for (int j = 0; j < samples.count; ++j) {
    Channels<T, kChannels> value = samples.density(j);
    if constexpr (Kernel::kTraits.wave != Wave::kNone) {
      const auto parts = Kernel::split(ring, samples.angle(j), wavenumber, value);
      value = parts.numerator;
      smooth += parts.smooth;
    }
    S3Q_UNROLL
    for (int c = 0; c < kChannels; ++c)
      store<T>(numerator + j * azimuth_stride + c * channel_stride, value[c] * scale);
  }
  totals.add(smooth * samples.weight());
}

// The integrand at ψ and -ψ together.
template <class Kernel, class T>
S3Q_INLINE auto symmetric_integrand(const Ring<T>& ring, const RingModes<T>& modes, int last_mode,
                                    double wavenumber, ScalarOf<T> psi) {
  constexpr int kChannels = Kernel::kTraits.channels;
  const auto half = unit_phase(psi / 2);
  const auto step = half * half;
  Complex<ScalarOf<T>> phase{1.0, 0.0};
  auto even = zeros<T, kChannels>();
  auto odd = zeros<T, kChannels>();
  for (int k = 0; k <= last_mode; ++k) {
    S3Q_UNROLL
    for (int c = 0; c < kChannels; ++c) {
      const Complex<T> coefficient = modes.turned(k, c);
      even[c] += coefficient.re * phase.re;
      odd[c] += coefficient.im * -phase.im;
    }
    phase = phase * step;
  }
  const Azimuth<T> angle{T(square(half.im)), T(step.im)};
  if constexpr (kChannels == kVectorChannels) {
    auto behind = odd * T(-1.0);
    behind += even;
    even += odd;
    auto sum = Kernel::point(ring, angle, wavenumber, even);
    sum += Kernel::point(ring, Azimuth<T>{angle.haversine, -angle.sine}, wavenumber, behind);
    return sum;
  } else {
    return Kernel::point(ring, angle, wavenumber, even) * T(2.0);
  }
}

// Gauss-Legendre on intervals of ψ that grow from the width of the peak. It needs no split of the
// kernel, so it serves Yukawa rings where the split would cancel, and the fallback.
template <class Kernel, class T>
S3Q_INLINE void add_graded_rings(const Ring<T>& ring, const RingModes<T>& modes, const SurfaceTable& surface,
                                 const GradedRule& rule, TotalsOf<Kernel, T>& totals) {
  using Scalar = ScalarOf<T>;
  constexpr double kGrowth = 2.5;       // of an interval over its distance from 0: a Bernstein radius of 3.3
  constexpr double kRadians = 10;       // of oscillation that an interval resolves
  constexpr double kVanished = 42;      // κR past which a decaying kernel is below rounding
  constexpr double kLargestRadius = 2;  // in the surface's unit
  const double wavenumber = surface.wavenumber;
  const double oscillation = Kernel::kTraits.wave == Wave::kOscillating ? kLargestRadius * wavenumber : 0.0;
  const Scalar longest = kRadians / (surface.last_density_mode + oscillation + kRadians);
  const T gap_squared = ring.gap_squared();
  Scalar length = 2 * sqrt(group_min(ring_distance(ring).ratio));
  if constexpr (Kernel::kTraits.wave == Wave::kDecaying) {
    // Where the gap is many decay lengths, the peak is a Gaussian narrower than the gap.
    constexpr double kWidths = 4;
    const T width_squared = sqrt(gap_squared) * reciprocal(ring.spread() * wavenumber + 1e-200);
    length = min(length, kWidths * sqrt(group_min(width_squared)));
  }
  auto sum = zeros<T, Kernel::kTraits.channels>();
  for (Scalar from = 0; from < Scalar(kPi);) {
    if constexpr (Kernel::kTraits.wave == Wave::kDecaying) {
      const T nearest = gap_squared + ring.spread() * square(from / kPi);
      if (!group_any(nearest * square(wavenumber) < T(square(kVanished)))) break;
    }
    const Scalar to = min(from + min(length, longest), Scalar(kPi));
    const Scalar half = (to - from) / 2;
    for (int i = 0; i < 2 * GradedRule::kPairs; ++i) {
      const Scalar psi = from + half + (i % 2 == 0 ? half : -half) * rule.node[i / 2];
      sum += symmetric_integrand<Kernel>(ring, modes, surface.last_density_mode, wavenumber, psi) *
             T(half * rule.weight[i / 2]);
    }
    from = to;
    length = kGrowth * to;
  }
  totals.add(sum);
}

}  // namespace s3q::math
