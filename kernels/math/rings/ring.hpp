// One circle of a surface of revolution, as a target sees it. With ψ the azimuth from the target's,
//   R² = gap² + spread · sin²(ψ/2).
#pragma once

#include "kernels/math/numbers/numbers.hpp"

namespace s3q::math {

// The normal and the speed carry the ring's polar quadrature weight.
template <class T>
struct Ring {
  T radius;              // r
  T target_radius;       // ρ
  T dr, dz;              // the ring less the target, in the meridian plane
  T normal_r, normal_z;  // (-z', r')
  T speed;               // |(z', r')|
  T weight{0.0};         // that weight alone, for the kernels that are integrated by parts

  // The paper's R_λ². The floor keeps a target that rounds onto a node finite.
  S3Q_INLINE T gap_squared() const { return dr * dr + (dz * dz + 1e-200); }
  S3Q_INLINE T spread() const { return 4.0 * target_radius * radius; }
  S3Q_INLINE T normal_gap() const { return normal_r * dr + normal_z * dz; }  // h
};

template <class T>
struct Azimuth {
  T haversine;  // s = sin²(ψ/2)
  T sine;       // sin ψ
};

// The angle from `target` to `source`, both given as unit phases. Nothing cancels as they meet.
template <class T>
S3Q_INLINE Azimuth<T> azimuth_between(const Complex<T>& target, const Complex<T>& source) {
  return {0.25 * norm(source - target), source.im * target.re - source.re * target.im};
}

template <class T>
S3Q_INLINE T distance_squared(const Ring<T>& ring, const Azimuth<T>& angle) {
  return ring.gap_squared() + ring.spread() * angle.haversine;
}

// (x - y) · n times the area element.
template <class T>
S3Q_INLINE T dipole_strength(const Ring<T>& ring, const Azimuth<T>& angle) {
  return (-0.5 * ring.normal_r * ring.spread()) * angle.haversine - ring.radius * ring.normal_gap();
}

// Beyond this ratio gap²/spread, the target is on the axis to working precision.
constexpr double kLargestRatio = 1e18;

// The measures of a ring's distance that its azimuthal moments depend on.
template <class T>
struct RingDistance {
  T gap_squared;
  T ratio;             // m = gap² / spread
  T inverse_farthest;  // 1 / R at ψ = π
  T complement;        // m / (1 + m), the complementary parameter of the elliptic integrals
  T parameter;         // 1 / (1 + m)
};

template <class T>
S3Q_INLINE RingDistance<T> ring_distance(const Ring<T>& ring) {
  const T gap_squared = ring.gap_squared();
  const T spread = max(ring.spread(), gap_squared * (1 / kLargestRatio));
  const T inverse_farthest = inverse_root(gap_squared + spread);
  const T inverse_square = square(inverse_farthest);
  return {gap_squared, gap_squared * reciprocal(spread), inverse_farthest, gap_squared * inverse_square,
          spread * inverse_square};
}

// The factors of a ring integral that have poles at the polar root. Every kernel is linear in them,
// so the polar singularity swap only has to replace them by their product-rule counterparts.
template <class T>
struct Poles {
  T flux;              // h / gap²
  T zz, rz;            // dz² / gap², dr dz / gap²
  T flux_zz, flux_rz;  // their products with the flux
  T r, z;              // dr / gap², dz / gap²
  T zzr, zzz;          // those times dz² / gap²
};

template <class T>
S3Q_INLINE Poles<T> poles_at_nodes(const Ring<T>& ring) {
  const T inverse = reciprocal(ring.gap_squared());
  const T flux = ring.normal_gap() * inverse;
  const T zz = ring.dz * ring.dz * inverse;
  const T rz = ring.dr * ring.dz * inverse;
  const T r = ring.dr * inverse;
  const T z = ring.dz * inverse;
  return {flux, zz, rz, flux * zz, flux * rz, r, z, zz * r, zz * z};
}

// A density's Fourier coefficients on a panel's rings, σ = Re Σ' c_k exp(ikφ), read in the target's frame.
struct RingModes {
  const double* data;
  int mode_stride, channel_stride, imaginary_offset;
  const Complex<double>* phases;  // exp(ikα) for the target's azimuth α, halved at k = 0

  S3Q_INLINE RingModes from(int node) const {
    return {data + node, mode_stride, channel_stride, imaginary_offset, phases};
  }

  // The coefficient of cos kψ is the real part, and that of -sin kψ the imaginary part.
  template <class T>
  S3Q_INLINE Complex<T> turned(int k, int channel) const {
    const double* at = data + static_cast<std::int64_t>(k) * mode_stride + channel * channel_stride;
    return Complex<T>{load<T>(at), load<T>(at + imaginary_offset)} * broadcast<T>(phases[k]);
  }
};

S3Q_INLINE void fill_phases(const Complex<double>& target_phase, int last_mode, Complex<double>* phases) {
  phases[0] = {0.5, 0.0};
  Complex<double> phase = target_phase;
  for (int k = 1; k <= last_mode; ++k) {
    phases[k] = phase;
    phase = phase * target_phase;
  }
}

}  // namespace s3q::math
