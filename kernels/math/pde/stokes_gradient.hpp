// The derivatives of the Stokes layers, as the one tensor A = ∇u - (p / 2) I with A_ij = ∂u_i / ∂x_j - p δ_ij
// / 2. Since div u = 0, it holds both the gradient and the stress (readout.hpp). With d = y - x, a point
// force f has
//   8π A = (f ⊗ d - d ⊗ f) / R³ + 3 d ⊗ d (d · f) / R⁵.
// The double layer goes by parts. With Günter's derivative g dS = y_φ × σ_θ - y_θ × σ_φ it is
//   D[σ] = D_Laplace[σ] + 2 S[g] - S_Laplace[g]
// (Hsiao and Wendland, Boundary Integral Equations, §2.3), where the Laplace layers act on each component. So
//   4π A = 3 d ⊗ d (d · g) / R⁵ - d ⊗ g / R³,  plus in row i the Curl of σ_i.
#pragma once

#include "kernels/math/pde/derivatives.hpp"
#include "kernels/math/rings/angular_integrals.hpp"

namespace s3q::math {

template <class T>
S3Q_INLINE Tensor<T> from_rows(const Vector<T>& a, const Vector<T>& b, const Vector<T>& c) {
  return {a[0], a[1], a[2], b[0], b[1], b[2], c[0], c[1], c[2]};
}

template <class T>
S3Q_INLINE Tensor<T> transposed(const Tensor<T>& tensor) {
  return from_rows(slice<0, 3, 3>(tensor), slice<1, 3, 3>(tensor), slice<2, 3, 3>(tensor));
}

template <class T>
S3Q_INLINE Tensor<T> outer(const Vector<T>& a, const Vector<T>& b) {
  return from_rows(b * a[0], b * a[1], b * a[2]);
}

// From the source's cylindrical frame to the target's.
template <class T>
S3Q_INLINE Vector<T> in_target_frame(const Azimuth<T>& angle, Vector<T> vector) {
  turn<0, 1>(Complex<T>{1.0 - 2.0 * angle.haversine, angle.sine}, vector);
  return vector;
}

// d / R and 1 / R², in the target's frame.
template <class T>
struct Bearing {
  Vector<T> direction;
  T inverse_square;

  S3Q_INLINE Bearing(const Ring<T>& ring, const Azimuth<T>& angle) {
    const T inverse = inverse_root(distance_squared(ring, angle));
    direction = OffsetTerms<T>{ring.dr, ring.dz, angle.haversine, angle.sine}.at_target(ring) * inverse;
    inverse_square = square(inverse);
  }

  // 3 d ⊗ d (d · f) / R⁵ - d ⊗ f / R³.
  S3Q_INLINE Tensor<T> shared_terms(const Vector<T>& force) const {
    const T along = direction[0] * force[0] + direction[1] * force[1] + direction[2] * force[2];
    return outer(direction * inverse_square, direction * (3.0 * along) - force);
  }
};

// ∫ σ e ⊗ form / R³, where e is a unit vector of the source's frame, and form(terms) is a vector that is
// linear in d.
template <class T, class Form>
S3Q_INLINE Tensor<T> unit_times_form(const Ring<T>& ring, const Poles<T>& poles, int unit,
                                     const AngularIntegrals<T>& integrals, const Form& form) {
  const T& plain = integrals.plain[kThird];
  const T& s = integrals.haversine[kThird];
  const T& ss = integrals.haversine_square[kThird];
  const T& sine = integrals.sine[kThird];
  const T& sine_s = integrals.sine_haversine[kThird];
  const Vector<T> none = zeros<T, kVectorChannels>();
  if (unit == kAxial) return from_rows(none, none, form({poles.r * plain, poles.z * plain, s, sine}));
  const Vector<T> by_cosine = form({poles.r * plain - 2.0 * ring.dr * s, poles.z * plain - 2.0 * ring.dz * s,
                                    s - 2.0 * ss, sine - 2.0 * sine_s});
  const Vector<T> by_sine = form({ring.dr * sine, ring.dz * sine, sine_s, 4.0 * (s - ss)});
  return unit == kRadial ? from_rows(by_cosine, by_sine, none)
                         : from_rows(by_sine * T(-1.0), by_cosine, none);
}

// The products of two components of d = (dr - 2rs, r sin ψ, dz), integrated against some weight.
template <class T>
struct DyadTerms {
  T rr, rz, zz;                   // dr², dr dz, dz²
  T r_haversine, z_haversine;     // r s times dr and dz
  T r_sine, z_sine;               // r sin ψ times dr and dz
  T haversine, haversine_square;  // r² s and r² s²
  T sine_haversine;               // r² s sin ψ

  S3Q_INLINE Tensor<T> dyad() const {
    const T radial_azimuthal = r_sine - 2.0 * sine_haversine;
    const T radial_axial = rz - 2.0 * z_haversine;
    return {rr + 4.0 * (haversine_square - r_haversine),
            radial_azimuthal,
            radial_axial,
            radial_azimuthal,
            4.0 * (haversine - haversine_square),
            z_sine,
            radial_axial,
            z_sine,
            zz};
  }
};

// ∫ σ d ⊗ d (d · e) / R⁵, where d · e is dr + 2ρs, ρ sin ψ or dz. A factor ρ r s lowers the power, since
// 4ρrs = R² - gap². So nothing is divided by ρ, and the axis is an ordinary place.
template <class T>
class CubicIntegral {
 public:
  S3Q_INLINE CubicIntegral(const Ring<T>& ring, const Poles<T>& poles, const AngularIntegrals<T>& integrals)
      : ring_(ring), poles_(poles), of_(integrals), rr_(1.0 - poles.zz), rrz_(poles.z - poles.zzz) {}

  S3Q_INLINE Tensor<T> along(int unit) const {
    if (unit == kAxial)
      return by_offset({rrz_, poles_.zzr, poles_.zzz}, poles_.rz, poles_.zz, poles_.z).dyad();
    if (unit == kAzimuthal) return by_sine().dyad();
    return by_offset({poles_.r - poles_.zzr, rrz_, poles_.zzr}, rr_, poles_.rz, poles_.r).dyad() +
           by_haversine().dyad();
  }

 private:
  // ∫ σ w (R² - gap²) / R⁵, given those of w.
  static S3Q_INLINE T lowered(const Channels<T, 2>& pair) { return pair[kThird] - pair[kFifth]; }

  // For the weight dr or dz, given the poles that it makes with two, one and none of those.
  S3Q_INLINE DyadTerms<T> by_offset(const Vector<T>& cubic, const T& with_r, const T& with_z,
                                    const T& alone) const {
    const T& plain = of_.plain[kFifth];
    const T s = ring_.radius * of_.haversine[kFifth];
    const T sine = ring_.radius * of_.sine[kFifth];
    const T pole = square(ring_.radius) * alone;
    return {cubic[0] * plain,
            cubic[1] * plain,
            cubic[2] * plain,
            with_r * s,
            with_z * s,
            with_r * sine,
            with_z * sine,
            pole * of_.haversine[kFifth],
            pole * of_.haversine_square[kFifth],
            pole * of_.sine_haversine[kFifth]};
  }

  // For the weight 2ρs.
  S3Q_INLINE DyadTerms<T> by_haversine() const {
    const T plain = 2.0 * ring_.target_radius * of_.haversine[kFifth];
    const T s = 0.5 * lowered(of_.haversine);
    const T sine = 0.5 * lowered(of_.sine);
    return {rr_ * plain,
            poles_.rz * plain,
            poles_.zz * plain,
            ring_.dr * s,
            ring_.dz * s,
            ring_.dr * sine,
            ring_.dz * sine,
            ring_.radius * s,
            0.5 * ring_.radius * lowered(of_.haversine_square),
            0.5 * ring_.radius * lowered(of_.sine_haversine)};
  }

  // For the weight ρ sin ψ, with sin² ψ = 4s (1 - s).
  S3Q_INLINE DyadTerms<T> by_sine() const {
    const T plain = ring_.target_radius * of_.sine[kFifth];
    const T sine = 0.25 * lowered(of_.sine);
    const T s = lowered(of_.haversine);
    const T spread = ring_.spread() * of_.haversine[kFifth];
    return {rr_ * plain,
            poles_.rz * plain,
            poles_.zz * plain,
            ring_.dr * sine,
            ring_.dz * sine,
            poles_.r * spread - ring_.dr * s,
            poles_.z * spread - ring_.dz * s,
            ring_.radius * sine,
            0.25 * ring_.radius * lowered(of_.sine_haversine),
            ring_.radius * (s - lowered(of_.haversine_square))};
  }

  const Ring<T>& ring_;
  const Poles<T>& poles_;
  const AngularIntegrals<T>& of_;
  T rr_, rrz_;  // the poles dr² / gap² and dr² dz / gap⁴
};

// ∫ σ e ⊗ d / R³.
template <class T>
S3Q_INLINE Tensor<T> unit_times_offset(const Ring<T>& ring, const Poles<T>& poles, int unit,
                                       const AngularIntegrals<T>& integrals) {
  return unit_times_form(ring, poles, unit, integrals, [&](const OffsetTerms<T>& terms) S3Q_INLINE_LAMBDA {
    return terms.at_target(ring);
  });
}

// As Bearing::shared_terms, over a ring, for the force σ e.
template <class T>
S3Q_INLINE Tensor<T> shared_terms(const Ring<T>& ring, const Poles<T>& poles, int unit,
                                  const AngularIntegrals<T>& integrals) {
  return CubicIntegral<T>(ring, poles, integrals).along(unit) * T(3.0) -
         transposed(unit_times_offset(ring, poles, unit, integrals));
}

struct StokesletGradient {
  static constexpr KernelTraits kTraits{"stokes-single", Quantity::kGradient, true,
                                        kVectorChannels, kTensorChannels,     5,
                                        Wave::kNone,     1 / (8 * kPi)};

  template <class T>
  static S3Q_INLINE Tensor<T> point(const Ring<T>& ring, const Azimuth<T>& angle, Wavenumber /*wavenumber*/,
                                    const Vector<T>& density) {
    const Bearing<T> bearing(ring, angle);
    const Vector<T> force = in_target_frame(angle, density) * (ring.radius * ring.speed);
    return bearing.shared_terms(force) + outer(force, bearing.direction * bearing.inverse_square);
  }

  template <class T>
  static S3Q_INLINE Tensor<T> column(const Ring<T>& ring, const Poles<T>& poles, int input,
                                     const AngularIntegrals<T>& integrals) {
    return (shared_terms(ring, poles, input, integrals) + unit_times_offset(ring, poles, input, integrals)) *
           (ring.radius * ring.speed);
  }
};

// Its inputs are σ_θ and then σ_φ / r, the derivatives of the Cartesian components, in the source's frame.
struct StressletGradient {
  static constexpr KernelTraits kTraits{"stokes-double",     Quantity::kGradient, false,
                                        2 * kVectorChannels, kTensorChannels,     5,
                                        Wave::kNone,         1 / (4 * kPi)};

  // Calls add(component, factor) for what one input gives to g, with y_φ = r e_φ and y_θ = n_z e_r - n_r e_z.
  template <class T, class Add>
  static S3Q_INLINE void for_guenter_terms(const Ring<T>& ring, int input, const Add& add) {
    const int around = input - kVectorChannels;
    if (input == kRadial) add(kAxial, -ring.radius * ring.weight);
    if (input == kAxial) add(kRadial, ring.radius * ring.weight);
    if (around == kRadial) add(kAzimuthal, ring.radius * ring.normal_r);
    if (around == kAxial) add(kAzimuthal, ring.radius * ring.normal_z);
    if (around != kAzimuthal) return;
    add(kRadial, -ring.radius * ring.normal_r);
    add(kAxial, -ring.radius * ring.normal_z);
  }

  template <class T>
  static S3Q_INLINE Tensor<T> point(const Ring<T>& ring, const Azimuth<T>& angle, Wavenumber /*wavenumber*/,
                                    const Channels<T, 2 * kVectorChannels>& density) {
    Vector<T> force = zeros<T, kVectorChannels>();
    S3Q_UNROLL
    for (int input = 0; input < 2 * kVectorChannels; ++input) {
      for_guenter_terms(ring, input, [&](int c, const T& factor) S3Q_INLINE_LAMBDA {
        force[c] += factor * density[input];
      });
    }
    const T cube = falloff<3>(inverse_root(distance_squared(ring, angle)));
    const OffsetTerms<T> terms{ring.dr * cube, ring.dz * cube, angle.haversine * cube, angle.sine * cube};
    return Bearing<T>(ring, angle).shared_terms(in_target_frame(angle, force)) +
           outer(in_target_frame(angle, slice<0, kVectorChannels>(density)), Curl::of_polar(ring, terms)) +
           outer(in_target_frame(angle, slice<kVectorChannels, kVectorChannels>(density)),
                 Curl::of_azimuthal(ring, terms));
  }

  template <class T>
  static S3Q_INLINE Tensor<T> column(const Ring<T>& ring, const Poles<T>& poles, int input,
                                     const AngularIntegrals<T>& integrals) {
    const auto curl = [&](const OffsetTerms<T>& terms) S3Q_INLINE_LAMBDA {
      return input < kVectorChannels ? Curl::of_polar(ring, terms) : Curl::of_azimuthal(ring, terms);
    };
    Tensor<T> sum = unit_times_form(ring, poles, input % kVectorChannels, integrals, curl);
    for_guenter_terms(ring, input, [&](int c, const T& factor) S3Q_INLINE_LAMBDA {
      sum += shared_terms(ring, poles, c, integrals) * factor;
    });
    return sum;
  }
};

}  // namespace s3q::math
