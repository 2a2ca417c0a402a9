#pragma once

#include "kernels/math/pde/traits.hpp"

namespace s3q::math {

// The integrand of a scalar kernel is  strength(ring, angle) · σ / R^kPower.
struct Monopole {
  static constexpr int kPower = 1;
  static constexpr int kLengthPower = 1;

  template <class T>
  static S3Q_INLINE T strength(const Ring<T>& ring, const Azimuth<T>& /*angle*/) {
    return ring.radius * ring.speed;
  }

  template <class T>
  static S3Q_INLINE T falloff(const T& inverse_distance) {
    return inverse_distance;
  }

  template <class T>
  static S3Q_INLINE T integral(const Ring<T>& ring, const Poles<T>& /*poles*/, const Powers<T>& plain) {
    return ring.radius * ring.speed * plain.first;
  }
};

struct Dipole {
  static constexpr int kPower = 3;
  static constexpr int kLengthPower = 0;

  template <class T>
  static S3Q_INLINE T strength(const Ring<T>& ring, const Azimuth<T>& angle) {
    return dipole_strength(ring, angle);
  }

  template <class T>
  static S3Q_INLINE T falloff(const T& inverse_distance) {
    return square(inverse_distance) * inverse_distance;
  }

  // r (y - x) · n = (r h - n_r gap² / 2) + n_r R² / 2.
  template <class T>
  static S3Q_INLINE T integral(const Ring<T>& ring, const Poles<T>& poles, const Powers<T>& plain) {
    return 0.5 * ring.normal_r * (plain.third - plain.first) - ring.radius * poles.flux * plain.third;
  }
};

// The ring integral of a scalar kernel, channel by channel.
template <class Layer, int Count>
struct ScalarRing {
  template <class T>
  static S3Q_INLINE Channels<T, Count> ring(const Ring<T>& ring, const RingDistance<T>& distance,
                                            const Poles<T>& poles, const ModeSums<T, Count>& sums) {
    Channels<T, Count> result;
    S3Q_UNROLL
    for (int c = 0; c < Count; ++c)
      result[c] = Layer::integral(ring, poles, plain_integrals(distance, sums.even[c]));
    return result;
  }
};

template <class Layer>
struct Laplace : ScalarRing<Layer, 1> {
  static constexpr KernelTraits kTraits{Layer::kLengthPower == 1 ? "laplace-single" : "laplace-double",
                                        1,
                                        Layer::kLengthPower,
                                        Layer::kPower,
                                        Wave::kNone,
                                        1 / (4 * kPi)};

  template <class T>
  static S3Q_INLINE Channels<T, 1> point(const Ring<T>& ring, const Azimuth<T>& angle, double /*wavenumber*/,
                                         const Channels<T, 1>& density) {
    return {Layer::strength(ring, angle) * density[0] *
            Layer::falloff(inverse_root(distance_squared(ring, angle)))};
  }
};

}  // namespace s3q::math
