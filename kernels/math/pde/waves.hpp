// Helmholtz and Yukawa. With x = κR, each is the Laplace kernel times a function of x. The even part
// of that function is smooth on the surface and joins the density. The odd part cancels the
// singularity, and the trapezoidal rule integrates it.
#pragma once

#include "kernels/math/pde/laplace.hpp"

namespace s3q::math {

template <class T, int Count>
struct SplitIntegrand {
  Channels<T, Count> numerator;  // the density for the Laplace kernel
  Channels<T, Count> smooth;     // the rest of the integrand
};

// Below this x the odd parts cancel in closed form, and six terms of their series are exact.
constexpr double kSeriesLimit = 0.25;

// The odd part over R^kPower, from its closed form or, for small x, its series in y = ±x².
template <class Layer, class T>
S3Q_INLINE T smooth_rest(const T& x, const T& y, const T& closed_form, double wavenumber) {
  const auto small = x < T(kSeriesLimit);
  if (!any(small)) return closed_form;
  const T series =
      Layer::kPower == 1
          ? polynomial(y, 1.0, 1.0 / 6, 1.0 / 120, 1.0 / 5040, 1.0 / 362880, 1.0 / 39916800)
          : polynomial(y, 1.0 / 3, 1.0 / 30, 1.0 / 840, 1.0 / 45360, 1.0 / 3991680, 1.0 / 518918400);
  return select(small, series * Layer::falloff(wavenumber), closed_form);
}

template <class Layer>
struct Helmholtz : ScalarRing<Layer, 2> {
  static constexpr KernelTraits kTraits{Layer::kLengthPower == 1 ? "helmholtz-single" : "helmholtz-double",
                                        2,
                                        Layer::kLengthPower,
                                        Layer::kPower,
                                        Wave::kOscillating,
                                        1 / (4 * kPi)};

  // exp(ix), or (1 - ix) exp(ix).
  template <class T>
  static S3Q_INLINE Complex<T> factor(const T& x) {
    const Complex<T> phase = unit_phase(x);
    if constexpr (Layer::kPower == 1) {
      return phase;
    } else {
      return {phase.re + x * phase.im, phase.im - x * phase.re};
    }
  }

  template <class T>
  static S3Q_INLINE Channels<T, 2> point(const Ring<T>& ring, const Azimuth<T>& angle, double wavenumber,
                                         const Channels<T, 2>& density) {
    const T squared = distance_squared(ring, angle);
    const T inverse = inverse_root(squared);
    const Complex<T> value = factor(squared * inverse * wavenumber) * Complex<T>{density[0], density[1]} *
                             (Layer::strength(ring, angle) * Layer::falloff(inverse));
    return {value.re, value.im};
  }

  template <class T>
  static S3Q_INLINE SplitIntegrand<T, 2> split(const Ring<T>& ring, const Azimuth<T>& angle,
                                               double wavenumber, const Channels<T, 2>& density) {
    const T squared = distance_squared(ring, angle);
    const T inverse = inverse_root(squared);
    const T x = squared * inverse * wavenumber;
    const Complex<T> parts = factor(x);
    const T rest = Layer::strength(ring, angle) *
                   smooth_rest<Layer>(x, -(x * x), parts.im * Layer::falloff(inverse), wavenumber);
    return {{parts.re * density[0], parts.re * density[1]}, {-(rest * density[1]), rest * density[0]}};
  }
};

template <class Layer>
struct Yukawa : ScalarRing<Layer, 1> {
  static constexpr KernelTraits kTraits{Layer::kLengthPower == 1 ? "yukawa-single" : "yukawa-double",
                                        1,
                                        Layer::kLengthPower,
                                        Layer::kPower,
                                        Wave::kDecaying,
                                        1 / (4 * kPi)};

  // exp(-x), or (1 + x) exp(-x), given exp(-x).
  template <class T>
  static S3Q_INLINE T factor(const T& x, const T& decay) {
    if constexpr (Layer::kPower == 1) {
      return decay;
    } else {
      return decay + x * decay;
    }
  }

  template <class T>
  static S3Q_INLINE Channels<T, 1> point(const Ring<T>& ring, const Azimuth<T>& angle, double wavenumber,
                                         const Channels<T, 1>& density) {
    constexpr double kVanished = 200;  // exp(-x) stops here, short of the slow subnormal numbers
    const T squared = distance_squared(ring, angle);
    const T inverse = inverse_root(squared);
    const T x = min(squared * inverse * wavenumber, T(kVanished));
    return {Layer::strength(ring, angle) * density[0] * Layer::falloff(inverse) * factor(x, exp(-x))};
  }

  // The two parts cancel by exp(x), so the host asks for this only on rings where x stays small.
  template <class T>
  static S3Q_INLINE SplitIntegrand<T, 1> split(const Ring<T>& ring, const Azimuth<T>& angle,
                                               double wavenumber, const Channels<T, 1>& density) {
    const T squared = distance_squared(ring, angle);
    const T inverse = inverse_root(squared);
    const T x = squared * inverse * wavenumber;
    const T decay = exp(-x);
    const T falling = factor(x, decay);
    const T rising = factor(-x, reciprocal(decay));
    constexpr double kSign = Layer::kPower == 1 ? -1.0 : 1.0;  // of the odd part, for positive x
    const T odd = (0.5 * kSign) * (falling - rising) * Layer::falloff(inverse);
    const T rest = kSign * Layer::strength(ring, angle) * smooth_rest<Layer>(x, x * x, odd, wavenumber);
    return {{0.5 * (falling + rising) * density[0]}, {rest * density[0]}};
  }
};

}  // namespace s3q::math
