// Sums over the modes of a density, and the ring integrals of 1/R, 1/R³ and 1/R⁵ that they give.
// Each integral lacks the common factor 4 / R(π). docs/method.md derives them.
#pragma once

#include "kernels/math/rings/azimuthal_moments.hpp"

namespace s3q::math {

// Of the part of a density that is even in ψ. A sum that a kernel does not read is never compiled.
template <class T>
struct EvenSums {
  T u{0.0}, v{0.0}, u_by_k_squared{0.0}, drops{0.0};

  S3Q_INLINE void add(double k, const T& coefficient, const Moment<T>& moment) {
    u += coefficient * moment.u;
    v += coefficient * moment.v;
    u_by_k_squared += coefficient * (moment.u * (k * k));
    drops += coefficient * (moment.drop_after - moment.drop_before);
  }
};

// Of the odd part.
template <class T>
struct OddSums {
  T u_by_k{0.0}, v_by_k{0.0}, drops{0.0};

  S3Q_INLINE void add(double k, const T& coefficient, const Moment<T>& moment) {
    u_by_k += coefficient * (moment.u * k);
    v_by_k += coefficient * (moment.v * k);
    drops += coefficient * (moment.drop_after + moment.drop_before);
  }
};

// An integral of σ w(ψ) against each power, scaled by the gap so that it stays bounded.
template <class T>
struct Powers {
  T first, third, fifth;
};

// ∫ σ / R,  gap² ∫ σ / R³,  gap⁴ ∫ σ / R⁵.
template <class T>
S3Q_INLINE Powers<T> plain_integrals(const RingDistance<T>& d, const EvenSums<T>& sums) {
  const T third = d.parameter * sums.v + d.complement * sums.u;
  const T fifth = (4.0 / 3) * d.complement * (sums.u_by_k_squared - 0.25 * sums.u) +
                  (2.0 / 3) * (1.0 + d.complement) * third;
  return {sums.u, third, fifth};
}

// ∫ σ s / R,  ∫ σ s / R³,  gap² ∫ σ s / R⁵,  with s = sin²(ψ/2).
template <class T>
S3Q_INLINE Powers<T> haversine_integrals(const RingDistance<T>& d, const EvenSums<T>& sums) {
  const T inverse_square = square(d.inverse_farthest);
  const T excess = sums.u - sums.v;
  const T fifth =
      plain_integrals(d, sums).third + d.complement * excess - 4.0 * d.ratio * sums.u_by_k_squared;
  return {0.25 * sums.drops, excess * inverse_square, (1.0 / 3) * fifth * inverse_square};
}

// ∫ σ sin ψ / R,  ∫ σ sin ψ / R³,  gap² ∫ σ sin ψ / R⁵.
template <class T>
S3Q_INLINE Powers<T> sine_integrals(const RingDistance<T>& d, const OddSums<T>& sums) {
  const T inverse_square = square(d.inverse_farthest);
  return {0.5 * sums.drops, 4.0 * (1.0 + d.ratio) * sums.u_by_k * inverse_square,
          (4.0 / 3) * (sums.v_by_k + d.ratio * sums.u_by_k) * inverse_square};
}

template <class T, int Count>
struct ChannelSums {
  EvenSums<T> even[Count];
  OddSums<T> odd[Count];
};

// The sums for every channel of a density, filled by a recurrence.
template <class T, int Count>
struct ModeSums : ChannelSums<T, Count> {
  RingModes modes;
  const ModeStep* steps;

  S3Q_INLINE ModeSums(const RingModes& density, const ModeStep* table) : modes(density), steps(table) {}

  S3Q_INLINE void add(int k, const Moment<T>& moment) {
    const double order = 0.5 * steps[k].twice_k;
    S3Q_UNROLL
    for (int channel = 0; channel < Count; ++channel) {
      const Complex<T> coefficient = modes.template turned<T>(k, channel);
      this->even[channel].add(order, coefficient.re, moment);
      this->odd[channel].add(order, -coefficient.im, moment);
    }
  }
};

}  // namespace s3q::math
