// Ring integrals from values of the integrand: the trapezoidal rule, the numerator for an FFT, and
// the graded rule. All sample at ψ and -ψ together, where a scalar kernel is the same and sees only the
// even part of the density.
#pragma once

#include "kernels/math/ring_swap.hpp"

namespace s3q::math {

template <class T, int Count>
struct EvenAndOdd {
  Channels<T, Count> even = zeros<T, Count>(), odd = zeros<T, Count>();

  // The density at side · ψ.
  S3Q_INLINE Channels<T, Count> at([[maybe_unused]] double side) const {
    Channels<T, Count> value = even;
    if constexpr (Count == kVectorChannels) value += odd * T(side);
    return value;
  }
};

template <class Kernel, class T>
using DensityOf = EvenAndOdd<T, Kernel::kTraits.channels>;

// The density at kSampleBlock angles. harmonics(k, i) is exp(ikψ_i), and is called with k rising.
template <class T, int Count, class Harmonics>
S3Q_INLINE void synthesize(const RingModes& modes, int last_mode, Harmonics& harmonics,
                           EvenAndOdd<T, Count>* density) {
  EvenAndOdd<T, Count> sums[kSampleBlock];  // these stay in registers
  for (int k = 0; k <= last_mode; ++k) {
    Complex<T> coefficient[Count];
    S3Q_UNROLL
    for (int c = 0; c < Count; ++c) coefficient[c] = modes.turned<T>(k, c);
    S3Q_UNROLL
    for (int i = 0; i < kSampleBlock; ++i) {
      const auto phase = harmonics(k, i);
      S3Q_UNROLL
      for (int c = 0; c < Count; ++c) {
        sums[i].even[c] += coefficient[c].re * phase.re;
        if constexpr (Count == kVectorChannels) sums[i].odd[c] += coefficient[c].im * -phase.im;
      }
    }
  }
  S3Q_UNROLL
  for (int i = 0; i < kSampleBlock; ++i) {
    S3Q_UNROLL
    for (int c = 0; c < Count; ++c) {
      density[i].even[c] = sums[i].even[c];
      if constexpr (Count == kVectorChannels) density[i].odd[c] = sums[i].odd[c];
    }
  }
}

// The mean of the integrand at ψ and -ψ.
template <class Kernel, class T>
S3Q_INLINE auto mean_integrand(const Ring<T>& ring, const Azimuth<T>& angle, double wavenumber,
                               const DensityOf<Kernel, T>& density) {
  auto value = Kernel::point(ring, angle, wavenumber, density.at(1));
  if constexpr (Kernel::kTraits.channels == kVectorChannels) {
    value += Kernel::point(ring, Azimuth<T>{angle.haversine, -angle.sine}, wavenumber, density.at(-1));
    value = value * T(0.5);
  }
  return value;
}

struct TabulatedHarmonics {
  const Complex<double>* block;
  S3Q_INLINE Complex<double> operator()(int k, int i) const { return block[k * kSampleBlock + i]; }
};

// Calls visit(j, angle, weight, density) for the equispaced ψ_j from 0 to π. The weight counts -ψ_j too.
template <class Kernel, class T, class Visit>
S3Q_INLINE void for_each_sample(const Tables& tables, const SurfaceTable& surface, const RingModes& modes,
                                const Visit& visit) {
  const int last = surface.sampled_azimuths / 2;
  const double spacing = kPi / last;
  TabulatedHarmonics harmonics{tables.azimuths + surface.first_harmonic};
  DensityOf<Kernel, T> density[kSampleBlock];
  for (int first = 0; first <= last; first += kSampleBlock) {
    synthesize(modes, surface.last_density_mode, harmonics, density);
    S3Q_UNROLL_ON_DEVICE
    for (int i = 0; i < kSampleBlock; ++i) {
      const int j = first + i;
      if (j > last) break;
      const Azimuth<double> angle = azimuth_between({1.0, 0.0}, harmonics(1, i));
      visit(j, Azimuth<T>{angle.haversine, angle.sine}, T(j == 0 || j == last ? spacing : 2 * spacing),
            density[i]);
    }
    harmonics.block += surface.harmonic_rows() * kSampleBlock;
  }
}

template <class Kernel, class T>
S3Q_INLINE void add_trapezoidal_rings(const Tables& tables, const SurfaceTable& surface, const Ring<T>& ring,
                                      const RingModes& modes, TotalsOf<Kernel, T>& totals) {
  auto sum = zeros<T, Kernel::kTraits.channels>();
  for_each_sample<Kernel, T>(
      tables, surface, modes, [&](int /*j*/, const Azimuth<T>& angle, const T& weight, const auto& density) {
        sum += mean_integrand<Kernel>(ring, angle, surface.wavenumber, density) * weight;
      });
  totals.add(sum);
}

// Writes the factor that stays of order one as [azimuth][channel][ring], scaled so that its FFT gives
// RingModes, and adds the smooth rest of a wave kernel. The nearly vanishing geometric factors are never
// sampled.
template <class Kernel, class T>
S3Q_INLINE void sample_numerator(const Tables& tables, const SurfaceTable& surface, const Ring<T>& ring,
                                 const RingModes& modes, double* numerator, std::int64_t rings,
                                 TotalsOf<Kernel, T>& totals) {
  constexpr int kChannels = Kernel::kTraits.channels;
  const int count = surface.sampled_azimuths;
  const double scale = 2.0 / count;
  [[maybe_unused]] const double wavenumber = surface.wavenumber;
  auto smooth = zeros<T, kChannels>();
  for_each_sample<Kernel, T>(tables, surface, modes,
                             [&](int j, [[maybe_unused]] const Azimuth<T>& angle,
                                 [[maybe_unused]] const T& weight, const auto& density) {
                               Channels<T, kChannels> ahead = density.at(1);
                               Channels<T, kChannels> behind = density.at(-1);
                               if constexpr (Kernel::kTraits.wave != Wave::kNone) {
                                 const auto parts = Kernel::split(ring, angle, wavenumber, ahead);
                                 ahead = behind = parts.numerator;
                                 smooth += parts.smooth * weight;
                               }
                               S3Q_UNROLL
                               for (int c = 0; c < kChannels; ++c) {
                                 store<T>(numerator + ((j == 0 ? 0 : count - j) * kChannels + c) * rings,
                                          behind[c] * scale);
                                 store<T>(numerator + (j * kChannels + c) * rings, ahead[c] * scale);
                               }
                             });
  totals.add(smooth);
}

template <class Scalar>
struct RotatingHarmonics {
  Complex<Scalar> step[kSampleBlock], phase[kSampleBlock];

  S3Q_INLINE Complex<Scalar> operator()(int /*k*/, int i) {
    const Complex<Scalar> current = phase[i];
    phase[i] = current * step[i];
    return current;
  }
};

// Gauss-Legendre on one interval of ψ and its mirror image.
template <class Kernel, class T>
S3Q_INLINE auto graded_interval(const Ring<T>& ring, const RingModes& modes, const SurfaceTable& surface,
                                const GradedRule& rule, ScalarOf<T> middle, ScalarOf<T> half_length) {
  using Scalar = ScalarOf<T>;
  const Complex<Scalar> centre = unit_phase(middle / 2);
  auto sum = zeros<T, Kernel::kTraits.channels>();
  DensityOf<Kernel, T> density[kSampleBlock];
  for (int first = 0; first < GradedRule::kPairs; first += kSampleBlock / 2) {
    RotatingHarmonics<Scalar> harmonics;
    Scalar haversine[kSampleBlock];
    S3Q_UNROLL
    for (int pair = 0; pair < kSampleBlock / 2; ++pair) {
      const Complex<Scalar> shift = unit_phase(half_length * rule.node[first + pair] / 2);
      S3Q_UNROLL
      for (int i = 2 * pair; i < 2 * pair + 2; ++i) {
        const Complex<Scalar> half = centre * (i % 2 == 0 ? shift : conj(shift));
        haversine[i] = square(half.im);
        harmonics.step[i] = half * half;
        harmonics.phase[i] = {1.0, 0.0};
      }
    }
    synthesize(modes, surface.last_density_mode, harmonics, density);
    S3Q_UNROLL_ON_DEVICE
    for (int i = 0; i < kSampleBlock; ++i) {
      const Azimuth<T> angle{T(haversine[i]), T(harmonics.step[i].im)};
      sum += mean_integrand<Kernel>(ring, angle, surface.wavenumber, density[i]) *
             T(2 * half_length * rule.weight[first + i / 2]);
    }
  }
  return sum;
}

// Gauss-Legendre on intervals of ψ that grow from the width of the peak. It needs no split of the
// kernel, so it serves Yukawa rings where the split would cancel, and the fallback.
template <class Kernel, class T>
S3Q_INLINE void add_graded_rings(const Ring<T>& ring, const RingModes& modes, const SurfaceTable& surface,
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
    sum += graded_interval<Kernel>(ring, modes, surface, rule, (from + to) / 2, (to - from) / 2);
    from = to;
    length = kGrowth * to;
  }
  totals.add(sum);
}

}  // namespace s3q::math
