// With d = y - x, both Stokes kernels hold the dyad d (d · σ). Its two factors are
//   d = (dr - 2rs, r sin ψ, dz) in the target's frame,  d = (dr + 2ρs, ρ sin ψ, dz) in the source's.
#pragma once

#include "kernels/math/pde/traits.hpp"

namespace s3q::math {

// scale · d (d · σ) / R², in an order that cannot overflow.
template <class T>
S3Q_INLINE Vector<T> dyad_at_point(const Ring<T>& ring, const Azimuth<T>& angle, const Vector<T>& density,
                                   const T& inverse_distance, const T& scale) {
  const T along = (ring.dr + 2.0 * ring.target_radius * angle.haversine) * density[kRadial] +
                  ring.target_radius * angle.sine * density[kAzimuthal] + ring.dz * density[kAxial];
  const T weight = along * square(inverse_distance) * scale;
  return {(ring.dr - 2.0 * ring.radius * angle.haversine) * weight, ring.radius * angle.sine * weight,
          ring.dz * weight};
}

// The dyad is integrated against  fifth · gap² / R⁵ + third / R³.
template <class T>
struct DyadWeights {
  T fifth, fifth_zz, fifth_rz;  // the last two include dz² / gap² and dr dz / gap²
  T third, third_zz, third_rz;
};

// The integrals of one component of the density against that weight and the entries of the dyad.
template <class T>
struct DyadIntegrals {
  T rr, rz, zz;                   // times dr², dr dz, dz²
  T haversine, haversine_square;  // times s, spread · s²
  T sine, sine_haversine;         // times sin ψ, spread · s sin ψ
};

template <bool HasFifthPower, class T>
S3Q_INLINE DyadIntegrals<T> dyad_integrals(const RingDistance<T>& d, const DyadWeights<T>& w,
                                           const EvenSums<T>& even, const OddSums<T>& odd) {
  const Powers<T> plain = plain_integrals(d, even);
  const Powers<T> haversine = haversine_integrals(d, even);
  const Powers<T> sine = sine_integrals(d, odd);
  // spread · s = R² - gap² lowers the power.
  DyadIntegrals<T> sum{(w.third - w.third_zz) * plain.third,
                       w.third_rz * plain.third,
                       w.third_zz * plain.third,
                       w.third * haversine.third,
                       w.third * (haversine.first - d.gap_squared * haversine.third),
                       w.third * sine.third,
                       w.third * (sine.first - d.gap_squared * sine.third)};
  if constexpr (HasFifthPower) {
    sum.rr += (w.fifth - w.fifth_zz) * plain.fifth;
    sum.rz += w.fifth_rz * plain.fifth;
    sum.zz += w.fifth_zz * plain.fifth;
    sum.haversine += w.fifth * haversine.fifth;
    sum.haversine_square += w.fifth * d.gap_squared * (haversine.third - haversine.fifth);
    sum.sine += w.fifth * sine.fifth;
    sum.sine_haversine += w.fifth * d.gap_squared * (sine.third - sine.fifth);
  }
  return sum;
}

template <bool HasFifthPower, class T>
S3Q_INLINE Vector<T> dyad_over_ring(const Ring<T>& ring, const RingDistance<T>& distance,
                                    const DyadWeights<T>& weights,
                                    const ChannelSums<T, kVectorChannels>& sums) {
  const auto r = dyad_integrals<HasFifthPower>(distance, weights, sums.even[kRadial], sums.odd[kRadial]);
  const auto f =
      dyad_integrals<HasFifthPower>(distance, weights, sums.even[kAzimuthal], sums.odd[kAzimuthal]);
  const auto z = dyad_integrals<HasFifthPower>(distance, weights, sums.even[kAxial], sums.odd[kAxial]);
  const T radial = r.rr - 2.0 * square(ring.dr) * r.haversine - r.haversine_square + z.rz -
                   2.0 * ring.radius * ring.dz * z.haversine + ring.target_radius * ring.dr * f.sine -
                   0.5 * f.sine_haversine;
  const T azimuthal = ring.radius * (ring.dr * r.sine + ring.dz * z.sine) + 0.5 * r.sine_haversine +
                      ring.spread() * f.haversine - f.haversine_square;
  const T axial = r.rz + z.zz + ring.target_radius * ring.dz * (2.0 * r.haversine + f.sine);
  return {radial, azimuthal, axial};
}

struct Stokeslet {
  static constexpr KernelTraits kTraits{"stokes-single", Quantity::kValue, true,
                                        kVectorChannels, kVectorChannels,  3,
                                        Wave::kNone,     1 / (8 * kPi)};

  template <class T>
  static S3Q_INLINE Vector<T> point(const Ring<T>& ring, const Azimuth<T>& angle, Wavenumber /*wavenumber*/,
                                    const Vector<T>& density) {
    const T inverse = inverse_root(distance_squared(ring, angle));
    const T scale = ring.radius * ring.speed * inverse;
    const T cosine = 1.0 - 2.0 * angle.haversine;
    const Vector<T> dyad = dyad_at_point(ring, angle, density, inverse, scale);
    return {dyad[kRadial] + scale * (cosine * density[kRadial] - angle.sine * density[kAzimuthal]),
            dyad[kAzimuthal] + scale * (angle.sine * density[kRadial] + cosine * density[kAzimuthal]),
            dyad[kAxial] + scale * density[kAxial]};
  }

  template <class T>
  static S3Q_INLINE Vector<T> ring(const Ring<T>& ring, const RingDistance<T>& distance,
                                   const Poles<T>& poles, const ChannelSums<T, kVectorChannels>& sums) {
    const T area = ring.radius * ring.speed;
    const T none(0.0);
    const Vector<T> dyad = dyad_over_ring<false>(
        ring, distance, {none, none, none, area, area * poles.zz, area * poles.rz}, sums);
    const T radial =
        with_cosine(distance, sums.even[kRadial]) - sine_integrals(distance, sums.odd[kAzimuthal]).first;
    const T azimuthal =
        with_cosine(distance, sums.even[kAzimuthal]) + sine_integrals(distance, sums.odd[kRadial]).first;
    return {dyad[kRadial] + area * radial, dyad[kAzimuthal] + area * azimuthal,
            dyad[kAxial] + area * plain_integrals(distance, sums.even[kAxial]).first};
  }

  // ∫ σ cos ψ / R.
  template <class T>
  static S3Q_INLINE T with_cosine(const RingDistance<T>& distance, const EvenSums<T>& sums) {
    return plain_integrals(distance, sums).first - 2.0 * haversine_integrals(distance, sums).first;
  }
};

struct Stresslet {
  static constexpr KernelTraits kTraits{"stokes-double", Quantity::kValue, false,
                                        kVectorChannels, kVectorChannels,  5,
                                        Wave::kNone,     3 / (4 * kPi)};

  template <class T>
  static S3Q_INLINE Vector<T> point(const Ring<T>& ring, const Azimuth<T>& angle, Wavenumber /*wavenumber*/,
                                    const Vector<T>& density) {
    const T inverse = inverse_root(distance_squared(ring, angle));
    return dyad_at_point(ring, angle, density, inverse,
                         dipole_strength(ring, angle) * square(inverse) * inverse);
  }

  // The dipole strength splits as it does for the Laplace double layer.
  template <class T>
  static S3Q_INLINE Vector<T> ring(const Ring<T>& ring, const RingDistance<T>& distance,
                                   const Poles<T>& poles, const ChannelSums<T, kVectorChannels>& sums) {
    const T half = 0.5 * ring.normal_r;
    const DyadWeights<T> weights{half - ring.radius * poles.flux,
                                 half * poles.zz - ring.radius * poles.flux_zz,
                                 half * poles.rz - ring.radius * poles.flux_rz,
                                 -half,
                                 -half * poles.zz,
                                 -half * poles.rz};
    return dyad_over_ring<true>(ring, distance, weights, sums);
  }
};

}  // namespace s3q::math
