// Ring integrals from values of the integrand: the trapezoidal rule, and the numerator for an FFT.
// Both sample at ψ and -ψ together, where a scalar kernel is the same and sees only the
// even part of the density.
#pragma once

#include "kernels/math/rules/ring_swap.hpp"

namespace s3q::math {

template <class Kernel, class T>
struct EvenAndOdd {
  static constexpr int kCount = Kernel::kTraits.inputs;
  static constexpr bool kHasOdd = !Kernel::kTraits.is_scalar();
  Channels<T, kCount> even = zeros<T, kCount>(), odd = zeros<T, kCount>();

  // The density at side · ψ.
  S3Q_INLINE Channels<T, kCount> at([[maybe_unused]] double side) const {
    Channels<T, kCount> value = even;
    if constexpr (kHasOdd) value += odd * T(side);
    return value;
  }
};

template <class T>
S3Q_INLINE Azimuth<T> mirrored(const Azimuth<T>& angle) {
  return {angle.haversine, -angle.sine};
}

// Whether a loop over modes should take one channel at a time. The SIMD registers hold the sums of only one,
// and harmonics that come from a table cost little to read again. A device thread has registers for all
// channels.
template <class T, class Block>
constexpr bool kOneChannelAtATime = Lanes<T>::kWidth > 1 && Block::kIsTable;

// Some parts of `Count` channels from `first` on. harmonics(k, i) is exp(ikψ_i), and is called with k rising.
template <int Count, bool Even, bool Odd, class Kernel, class T, class Block>
S3Q_INLINE void synthesize_channels(const RingModes& modes, int first, int last_mode, Block harmonics,
                                    EvenAndOdd<Kernel, T>* density) {
  Channels<T, Count> even[kSampleBlock], odd[kSampleBlock];
  S3Q_UNROLL
  for (int i = 0; i < kSampleBlock; ++i) even[i] = odd[i] = zeros<T, Count>();
  for (int k = 0; k <= last_mode; ++k) {
    Complex<T> coefficient[Count];
    S3Q_UNROLL
    for (int c = 0; c < Count; ++c) coefficient[c] = modes.turned<T>(k, first + c);
    S3Q_UNROLL
    for (int i = 0; i < kSampleBlock; ++i) {
      const auto phase = harmonics(k, i);
      S3Q_UNROLL
      for (int c = 0; c < Count; ++c) {
        if constexpr (Even) even[i][c] += coefficient[c].re * phase.re;
        if constexpr (Odd) odd[i][c] = odd[i][c] - coefficient[c].im * phase.im;
      }
    }
  }
  S3Q_UNROLL
  for (int i = 0; i < kSampleBlock; ++i) {
    S3Q_UNROLL
    for (int c = 0; c < Count; ++c) {
      if constexpr (Even) density[i].even[first + c] = even[i][c];
      if constexpr (Odd) density[i].odd[first + c] = odd[i][c];
    }
  }
}

// The density at a block's angles.
template <class Kernel, class T, class Block>
S3Q_INLINE void synthesize(const RingModes& modes, int last_mode, const Block& block,
                           EvenAndOdd<Kernel, T>* density) {
  constexpr int kCount = EvenAndOdd<Kernel, T>::kCount;
  constexpr bool kHasOdd = EvenAndOdd<Kernel, T>::kHasOdd;
  if constexpr (kOneChannelAtATime<T, Block>) {
    for (int c = 0; c < kCount; ++c) {
      synthesize_channels<1, true, false>(modes, c, last_mode, block, density);
      if constexpr (kHasOdd) synthesize_channels<1, false, true>(modes, c, last_mode, block, density);
    }
  } else {
    synthesize_channels<kCount, true, kHasOdd>(modes, 0, last_mode, block, density);
  }
}

// The mean of the integrand at ψ and -ψ.
template <class Kernel, class T>
S3Q_INLINE auto mean_integrand(const Ring<T>& ring, const Azimuth<T>& angle, Wavenumber wavenumber,
                               const EvenAndOdd<Kernel, T>& density) {
  const auto ahead = Kernel::point(ring, angle, wavenumber, density.at(1));
  if constexpr (EvenAndOdd<Kernel, T>::kHasOdd) {
    return (ahead + Kernel::point(ring, mirrored(angle), wavenumber, density.at(-1))) * T(0.5);
  } else {
    return ahead;
  }
}

// A block of the equispaced ψ_j from 0 to π. A weight counts -ψ_j too.
struct EquispacedBlock {
  static constexpr bool kIsTable = true;
  const Complex<double>* harmonics;
  int first, last;  // j of its first angle, and of π
  double spacing;

  S3Q_INLINE Complex<double> operator()(int k, int i) const { return harmonics[k * kSampleBlock + i]; }
  S3Q_INLINE bool has(int i) const { return first + i <= last; }
  S3Q_INLINE Azimuth<double> angle(int i) const { return azimuth_between({1.0, 0.0}, (*this)(1, i)); }
  S3Q_INLINE double weight(int i) const {
    return first + i == 0 || first + i == last ? spacing : 2 * spacing;
  }
};

template <class Visit>
S3Q_INLINE void for_each_equispaced_block(const RulesView& view, const SurfaceRecord& surface,
                                          const Visit& visit) {
  const int last = surface.sampled_azimuths / 2;
  EquispacedBlock block{view.azimuths + surface.first_harmonic, 0, last, kPi / last};
  for (; block.has(0); block.first += kSampleBlock) {
    visit(block);
    block.harmonics += surface.harmonic_rows * kSampleBlock;
  }
}

// Calls visit(i, angle, weight, density) for each angle of a block.
template <class Kernel, class T, class Block, class Visit>
S3Q_INLINE void for_each_sample(const Block& block, const SurfaceRecord& surface, const RingModes& modes,
                                const Visit& visit) {
  EvenAndOdd<Kernel, T> density[kSampleBlock];
  synthesize(modes, surface.last_density_mode, block, density);
  S3Q_UNROLL_ON_DEVICE
  for (int i = 0; i < kSampleBlock; ++i) {
    if (!block.has(i)) break;
    const auto angle = block.angle(i);
    visit(i, Azimuth<T>{angle.haversine, angle.sine}, T(block.weight(i)), density[i]);
  }
}

template <class Kernel, class T, class Block>
S3Q_INLINE void add_block(const Block& block, const SurfaceRecord& surface, const Ring<T>& ring,
                          const RingModes& modes, OutputOf<Kernel, T>& sum) {
  const auto add = [&](int, const Azimuth<T>& angle, const T& weight, const auto& density) S3Q_INLINE_LAMBDA {
    sum += mean_integrand(ring, angle, surface.wavenumber, density) * weight;
  };
  for_each_sample<Kernel, T>(block, surface, modes, add);
}

template <class Kernel, class T>
S3Q_INLINE void add_trapezoidal_rings(const RulesView& view, const SurfaceRecord& surface,
                                      const Ring<T>& ring, const RingModes& modes,
                                      TotalsOf<Kernel, T>& totals) {
  auto sum = zeros<T, Kernel::kTraits.outputs>();
  for_each_equispaced_block(view, surface, [&](const EquispacedBlock& block) S3Q_INLINE_LAMBDA {
    add_block<Kernel>(block, surface, ring, modes, sum);
  });
  totals.add(sum);
}

// Turns the density at ±ψ into a wave kernel's numerator there, and returns the mean of its smooth rest.
template <class Kernel, class T>
S3Q_INLINE OutputOf<Kernel, T> split_both_sides(const Ring<T>& ring, const Azimuth<T>& angle,
                                                Wavenumber wavenumber, InputOf<Kernel, T>& ahead,
                                                InputOf<Kernel, T>& behind) {
  const auto parts = Kernel::split(ring, angle, wavenumber, ahead);
  ahead = parts.numerator;
  if constexpr (EvenAndOdd<Kernel, T>::kHasOdd) {
    const auto other = Kernel::split(ring, mirrored(angle), wavenumber, behind);
    behind = other.numerator;
    return (parts.smooth + other.smooth) * T(0.5);
  } else {
    behind = ahead;
    return parts.smooth;
  }
}

// Writes the factor that stays of order one as [azimuth][channel][ring], scaled so that its FFT gives
// RingModes, and adds the smooth rest of a wave kernel. The nearly vanishing geometric factors are never
// sampled.
template <class Kernel, class T>
S3Q_INLINE void sample_numerator(const RulesView& view, const SurfaceRecord& surface, const Ring<T>& ring,
                                 const RingModes& modes, double* numerator, std::int64_t rings,
                                 TotalsOf<Kernel, T>& totals) {
  constexpr int kChannels = Kernel::kTraits.inputs;
  const int count = surface.sampled_azimuths;
  const double scale = 2.0 / count;
  [[maybe_unused]] const Wavenumber wavenumber = surface.wavenumber;
  auto smooth = zeros<T, Kernel::kTraits.outputs>();
  for_each_equispaced_block(view, surface, [&](const EquispacedBlock& block) S3Q_INLINE_LAMBDA {
    const auto write = [&](int i, [[maybe_unused]] const Azimuth<T>& angle, [[maybe_unused]] const T& weight,
                           const auto& density) S3Q_INLINE_LAMBDA {
      Channels<T, kChannels> ahead = density.at(1);
      Channels<T, kChannels> behind = density.at(-1);
      if constexpr (Kernel::kTraits.wave != Wave::kNone)
        smooth += split_both_sides<Kernel>(ring, angle, wavenumber, ahead, behind) * weight;
      const int j = block.first + i;
      S3Q_UNROLL
      for (int c = 0; c < kChannels; ++c) {
        store<T>(numerator + ((j == 0 ? 0 : count - j) * kChannels + c) * rings, behind[c] * scale);
        store<T>(numerator + (j * kChannels + c) * rings, ahead[c] * scale);
      }
    };
    for_each_sample<Kernel, T>(block, surface, modes, write);
  });
  totals.add(smooth);
}

}  // namespace s3q::math
