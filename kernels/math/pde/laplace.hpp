// A layer is an integrand  strength(ring, angle, density) / R^kPower  with real channels, and its integral
// over a ring. Laplace takes it as it is, and waves.hpp multiplies it by a function of κR.
#pragma once

#include "kernels/math/pde/traits.hpp"

namespace s3q::math {

template <int Power, class T>
S3Q_INLINE T falloff(const T& inverse_distance) {
  if constexpr (Power == 1) {
    return inverse_distance;
  } else {
    return square(inverse_distance) * inverse_distance;
  }
}

template <Quantity What, bool IsSingle, int Inputs, int Outputs, int Power>
struct LayerShape {
  static constexpr int kInputs = Inputs, kOutputs = Outputs, kPower = Power;

  static constexpr KernelTraits traits(const char* single_name, const char* double_name, Wave wave) {
    const int parts = oscillates(wave) ? 2 : 1;
    return {IsSingle ? single_name : double_name,
            What,
            IsSingle,
            Inputs * parts,
            Outputs * parts,
            Power,
            wave,
            1 / (4 * kPi)};
  }
};

// An integral reads its inputs from the sums First, First + Stride, and so on.
struct Monopole : LayerShape<Quantity::kValue, true, 1, 1, 1> {
  template <class T>
  static S3Q_INLINE Channels<T, 1> strength(const Ring<T>& ring, const Azimuth<T>& /*angle*/,
                                            const Channels<T, 1>& density) {
    return {ring.radius * ring.speed * density[0]};
  }

  template <int First, int Stride, class T, int Count>
  static S3Q_INLINE Channels<T, 1> integral(const Ring<T>& ring, const RingDistance<T>& distance,
                                            const Poles<T>& /*poles*/, const ChannelSums<T, Count>& sums) {
    return {ring.radius * ring.speed * plain_integrals(distance, sums.even[First]).first};
  }
};

struct Dipole : LayerShape<Quantity::kValue, false, 1, 1, 3> {
  template <class T>
  static S3Q_INLINE Channels<T, 1> strength(const Ring<T>& ring, const Azimuth<T>& angle,
                                            const Channels<T, 1>& density) {
    return {dipole_strength(ring, angle) * density[0]};
  }

  // r (y - x) · n = (r h - n_r gap² / 2) + n_r R² / 2.
  template <int First, int Stride, class T, int Count>
  static S3Q_INLINE Channels<T, 1> integral(const Ring<T>& ring, const RingDistance<T>& distance,
                                            const Poles<T>& poles, const ChannelSums<T, Count>& sums) {
    const Powers<T> plain = plain_integrals(distance, sums.even[First]);
    return {0.5 * ring.normal_r * (plain.third - plain.first) - ring.radius * poles.flux * plain.third};
  }
};

// The layer with no wave.
template <class Layer>
struct StaticKernel {
  template <class T>
  static S3Q_INLINE auto point(const Ring<T>& ring, const Azimuth<T>& angle, Wavenumber /*wavenumber*/,
                               const Channels<T, Layer::kInputs>& density) {
    return Layer::strength(ring, angle, density) *
           falloff<Layer::kPower>(inverse_root(distance_squared(ring, angle)));
  }

  template <int First = 0, class T, int Count>
  static S3Q_INLINE auto ring(const Ring<T>& ring, const RingDistance<T>& distance, const Poles<T>& poles,
                              const ChannelSums<T, Count>& sums) {
    return Layer::template integral<First, 1>(ring, distance, poles, sums);
  }
};

template <class Layer>
struct Laplace : StaticKernel<Layer> {
  static constexpr KernelTraits kTraits = Layer::traits("laplace-single", "laplace-double", Wave::kNone);
};

}  // namespace s3q::math
