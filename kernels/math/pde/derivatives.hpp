// Gradients and pressures. With d = y - x, each is linear in d / R³, where
//   d = (dr - 2rs, r sin ψ, dz) in the target's frame,  d = (dr + 2ρs, ρ sin ψ, dz) in the source's.
// A double layer's own derivative would cancel like 1 / distance, so it is integrated by parts:
//   ∇D[σ] = ∇ × S[n × ∇σ] + κ² S[nσ],   n × ∇σ dS = (σ_θ y_φ - σ_φ y_θ) dθ dφ.
// Its inputs are σ_θ, then σ_φ / r, then for a wave κ²σ (Yukawa's κ is imaginary).
#pragma once

#include "kernels/math/pde/waves.hpp"

namespace s3q::math {

// One input times each term of d: at a point, or integrated over the ring against 1 / R³.
template <class T>
struct OffsetTerms {
  T dr, dz, haversine, sine;

  S3Q_INLINE T radial_at_target(const Ring<T>& ring) const { return dr - 2.0 * ring.radius * haversine; }
  S3Q_INLINE Vector<T> at_target(const Ring<T>& ring) const {
    return {radial_at_target(ring), ring.radius * sine, dz};
  }
  S3Q_INLINE T radial_at_source(const Ring<T>& ring) const {
    return dr + 2.0 * ring.target_radius * haversine;
  }
  S3Q_INLINE T azimuthal_at_source(const Ring<T>& ring) const { return ring.target_radius * sine; }
  S3Q_INLINE T dz_cosine(const Ring<T>& ring) const { return dz - 2.0 * ring.dz * haversine; }
};

// A layer from Form::combine(ring, terms of each input), which so serves points and rings alike.
template <class Form, Quantity What, bool IsSingle, int Inputs, int Outputs>
struct OffsetLayer : LayerShape<What, IsSingle, Inputs, Outputs, 3> {
  template <class T>
  static S3Q_INLINE Channels<T, Outputs> strength(const Ring<T>& ring, const Azimuth<T>& angle,
                                                  const Channels<T, Inputs>& density) {
    OffsetTerms<T> terms[Inputs];
    S3Q_UNROLL
    for (int c = 0; c < Inputs; ++c) {
      terms[c] = {density[c] * ring.dr, density[c] * ring.dz, density[c] * angle.haversine,
                  density[c] * angle.sine};
    }
    return Form::combine(ring, terms);
  }

  template <int First, int Stride, class T, int Count>
  static S3Q_INLINE Channels<T, Outputs> integral(const Ring<T>& ring, const RingDistance<T>& distance,
                                                  const Poles<T>& poles, const ChannelSums<T, Count>& sums) {
    OffsetTerms<T> terms[Inputs];
    S3Q_UNROLL
    for (int c = 0; c < Inputs; ++c) {
      const EvenSums<T>& even = sums.even[First + c * Stride];
      const T plain = plain_integrals(distance, even).third;
      terms[c] = {poles.r * plain, poles.z * plain, haversine_integrals(distance, even).third,
                  sine_integrals(distance, sums.odd[First + c * Stride]).third};
    }
    return Form::combine(ring, terms);
  }
};

// σ d.
struct Gradient : OffsetLayer<Gradient, Quantity::kGradient, true, 1, kVectorChannels> {
  template <class T>
  static S3Q_INLINE Channels<T, kVectorChannels> combine(const Ring<T>& ring, const OffsetTerms<T>* terms) {
    return terms->at_target(ring) * (ring.radius * ring.speed);
  }
};

// d × (σ_θ y_φ - σ_φ y_θ), where y_φ = r e_φ and y_θ = n_z e_r - n_r e_z.
struct Curl : OffsetLayer<Curl, Quantity::kGradient, false, 2, kVectorChannels> {
  template <class T>
  static S3Q_INLINE Vector<T> combine(const Ring<T>& ring, const OffsetTerms<T>* terms) {
    return of_polar(ring, terms[0]) + of_azimuthal(ring, terms[1]);
  }

  template <class T>
  static S3Q_INLINE Vector<T> of_polar(const Ring<T>& ring, const OffsetTerms<T>& terms) {
    return Vector<T>{-terms.dz_cosine(ring), -ring.dz * terms.sine, terms.radial_at_source(ring)} *
           (ring.radius * ring.weight);
  }

  template <class T>
  static S3Q_INLINE Vector<T> of_azimuthal(const Ring<T>& ring, const OffsetTerms<T>& terms) {
    return Vector<T>{(ring.normal_z * ring.dz + ring.normal_r * ring.radius) * terms.sine,
                     -(ring.normal_z * terms.dz_cosine(ring) + ring.normal_r * terms.radial_at_target(ring)),
                     ring.normal_z * terms.azimuthal_at_source(ring)} *
           ring.radius;
  }
};

// σ n / R.
struct NormalMonopole : LayerShape<Quantity::kGradient, false, 1, kVectorChannels, 1> {
  template <class T>
  static S3Q_INLINE Channels<T, kVectorChannels> combine(const Ring<T>& ring, const T& plain,
                                                         const T& haversine, const T& sine) {
    const T across = ring.radius * ring.normal_r;
    return {across * (plain - 2.0 * haversine), across * sine, ring.radius * ring.normal_z * plain};
  }

  template <class T>
  static S3Q_INLINE auto strength(const Ring<T>& ring, const Azimuth<T>& angle,
                                  const Channels<T, 1>& density) {
    return combine(ring, density[0], density[0] * angle.haversine, density[0] * angle.sine);
  }

  template <int First, int Stride, class T, int Count>
  static S3Q_INLINE auto integral(const Ring<T>& ring, const RingDistance<T>& distance,
                                  const Poles<T>& /*poles*/, const ChannelSums<T, Count>& sums) {
    return combine(ring, plain_integrals(distance, sums.even[First]).first,
                   haversine_integrals(distance, sums.even[First]).first,
                   sine_integrals(distance, sums.odd[First]).first);
  }
};

// The gradient of a wave's double layer: the curl, and the single layer of the last input.
template <template <class> class Family>
struct WaveDoubleGradient {
  using Static = WaveDoubleGradient<Laplace>;
  using Head = Family<Curl>;
  using Tail = Family<NormalMonopole>;
  static constexpr int kHead = Head::kTraits.inputs, kTail = Tail::kTraits.inputs;
  static constexpr KernelTraits kTraits = [] {
    KernelTraits traits = Head::kTraits;
    traits.inputs += kTail;
    return traits;
  }();

  template <class T>
  static S3Q_INLINE auto point(const Ring<T>& ring, const Azimuth<T>& angle, Wavenumber wavenumber,
                               const Channels<T, kHead + kTail>& density) {
    return Head::point(ring, angle, wavenumber, slice<0, kHead>(density)) +
           Tail::point(ring, angle, wavenumber, slice<kHead, kTail>(density));
  }

  template <class T, int Count>
  static S3Q_INLINE auto ring(const Ring<T>& ring, const RingDistance<T>& distance, const Poles<T>& poles,
                              const ChannelSums<T, Count>& sums) {
    return Head::ring(ring, distance, poles, sums) + Tail::template ring<kHead>(ring, distance, poles, sums);
  }

  template <class T>
  static S3Q_INLINE auto split(const Ring<T>& ring, const Azimuth<T>& angle, Wavenumber wavenumber,
                               const Channels<T, kHead + kTail>& density) {
    const auto head = Head::split(ring, angle, wavenumber, slice<0, kHead>(density));
    const auto tail = Tail::split(ring, angle, wavenumber, slice<kHead, kTail>(density));
    SplitIntegrand<T, kHead + kTail, Head::kTraits.outputs> parts;
    parts.smooth = head.smooth + tail.smooth;
    S3Q_UNROLL
    for (int c = 0; c < kHead; ++c) parts.numerator[c] = head.numerator[c];
    S3Q_UNROLL
    for (int c = 0; c < kTail; ++c) parts.numerator[kHead + c] = tail.numerator[c];
    return parts;
  }
};

// -d · σ.
struct SinglePressure : OffsetLayer<SinglePressure, Quantity::kPressure, true, kVectorChannels, 1> {
  template <class T>
  static S3Q_INLINE Channels<T, 1> combine(const Ring<T>& ring, const OffsetTerms<T>* terms) {
    return {-(ring.radius * ring.speed) * (terms[kRadial].radial_at_source(ring) +
                                           terms[kAzimuthal].azimuthal_at_source(ring) + terms[kAxial].dz)};
  }
};

// -2 Σ ∂_j D[σ_j] for the Laplace double layer D, which by parts is  2 σ_φ · (d × y_θ) - 2 σ_θ · (d × y_φ).
struct DoublePressure : OffsetLayer<DoublePressure, Quantity::kPressure, false, 2 * kVectorChannels, 1> {
  template <class T>
  static S3Q_INLINE Channels<T, 1> combine(const Ring<T>& ring, const OffsetTerms<T>* terms) {
    const OffsetTerms<T>* polar = terms;
    const OffsetTerms<T>* around = terms + kVectorChannels;
    return {2.0 * ring.radius *
            (ring.weight * (polar[kRadial].dz - polar[kAxial].radial_at_source(ring)) +
             ring.normal_z * (around[kAzimuthal].dz - around[kAxial].azimuthal_at_source(ring)) +
             ring.normal_r *
                 (around[kAzimuthal].radial_at_source(ring) - around[kRadial].azimuthal_at_source(ring)))};
  }
};

template <class Layer>
struct StokesPressure : StaticKernel<Layer> {
  static constexpr KernelTraits kTraits = Layer::traits("stokes-single", "stokes-double", Wave::kNone);
};

}  // namespace s3q::math
