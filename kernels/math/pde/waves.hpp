// Helmholtz and Yukawa. With x = κR, each is the Laplace kernel times a function of x. The even part
// of that function is smooth on the surface and joins the density. The odd part cancels the
// singularity, and the trapezoidal rule integrates it.
#pragma once

#include "kernels/math/pde/laplace.hpp"

namespace s3q::math {

template <class T, int Inputs, int Outputs>
struct SplitIntegrand {
  Channels<T, Inputs> numerator;  // the density for the Laplace kernel
  Channels<T, Outputs> smooth;    // the rest of the integrand
};

// Below this x the odd parts cancel in closed form, and six terms of their series are exact.
constexpr double kSeriesLimit = 0.25;

// The odd part over R^Power, from its closed form or, for small x, its series in y = ±x².
template <int Power, class T>
S3Q_INLINE T smooth_rest(const T& x, const T& y, const T& closed_form, double wavenumber) {
  const auto small = x < T(kSeriesLimit);
  if (!any(small)) return closed_form;
  const T series =
      Power == 1 ? polynomial(y, 1.0, 1.0 / 6, 1.0 / 120, 1.0 / 5040, 1.0 / 362880, 1.0 / 39916800)
                 : polynomial(y, 1.0 / 3, 1.0 / 30, 1.0 / 840, 1.0 / 45360, 1.0 / 3991680, 1.0 / 518918400);
  return select(small, series * falloff<Power>(wavenumber), closed_form);
}

template <class Layer>
struct Helmholtz {
  using Static = Laplace<Layer>;
  static constexpr KernelTraits kTraits =
      Layer::traits("helmholtz-single", "helmholtz-double", Wave::kOscillating);
  static constexpr int kPower = Layer::kPower, kInputs = 2 * Layer::kInputs, kOutputs = 2 * Layer::kOutputs;

  // exp(ix), or (1 - ix) exp(ix).
  template <class T>
  static S3Q_INLINE Complex<T> factor(const T& x) {
    const Complex<T> phase = unit_phase(x);
    if constexpr (kPower == 1) {
      return phase;
    } else {
      return {phase.re + x * phase.im, phase.im - x * phase.re};
    }
  }

  // The layer's strength for one part of the density.
  template <int Part, class T>
  static S3Q_INLINE auto strength(const Ring<T>& ring, const Azimuth<T>& angle,
                                  const Channels<T, kInputs>& density) {
    return Layer::strength(ring, angle, slice<Part, Layer::kInputs, 2>(density));
  }

  template <class T>
  static S3Q_INLINE Channels<T, kOutputs> point(const Ring<T>& ring, const Azimuth<T>& angle,
                                                double wavenumber, const Channels<T, kInputs>& density) {
    const T squared = distance_squared(ring, angle);
    const T inverse = inverse_root(squared);
    const Complex<T> wave = factor(squared * inverse * wavenumber) * falloff<kPower>(inverse);
    const auto re = strength<0>(ring, angle, density);
    const auto im = strength<1>(ring, angle, density);
    return interleaved(re * wave.re + im * -wave.im, re * wave.im + im * wave.re);
  }

  template <int First = 0, class T, int Count>
  static S3Q_INLINE Channels<T, kOutputs> ring(const Ring<T>& ring, const RingDistance<T>& distance,
                                               const Poles<T>& poles, const ChannelSums<T, Count>& sums) {
    return interleaved(Layer::template integral<First, 2>(ring, distance, poles, sums),
                       Layer::template integral<First + 1, 2>(ring, distance, poles, sums));
  }

  template <class T>
  static S3Q_INLINE SplitIntegrand<T, kInputs, kOutputs> split(const Ring<T>& ring, const Azimuth<T>& angle,
                                                               double wavenumber,
                                                               const Channels<T, kInputs>& density) {
    const T squared = distance_squared(ring, angle);
    const T inverse = inverse_root(squared);
    const T x = squared * inverse * wavenumber;
    const Complex<T> parts = factor(x);
    const T rest = smooth_rest<kPower>(x, -(x * x), parts.im * falloff<kPower>(inverse), wavenumber);
    return {density * parts.re,
            interleaved(strength<1>(ring, angle, density) * -rest, strength<0>(ring, angle, density) * rest)};
  }
};

template <class Layer>
struct Yukawa : StaticKernel<Layer> {
  using Static = Laplace<Layer>;
  static constexpr KernelTraits kTraits = Layer::traits("yukawa-single", "yukawa-double", Wave::kDecaying);
  static constexpr int kPower = Layer::kPower, kInputs = Layer::kInputs, kOutputs = Layer::kOutputs;

  // exp(-x), or (1 + x) exp(-x), given exp(-x).
  template <class T>
  static S3Q_INLINE T factor(const T& x, const T& decay) {
    if constexpr (kPower == 1) {
      return decay;
    } else {
      return decay + x * decay;
    }
  }

  template <class T>
  static S3Q_INLINE Channels<T, kOutputs> point(const Ring<T>& ring, const Azimuth<T>& angle,
                                                double wavenumber, const Channels<T, kInputs>& density) {
    constexpr double kVanished = 200;  // exp(-x) stops here, short of the slow subnormal numbers
    const T squared = distance_squared(ring, angle);
    const T inverse = inverse_root(squared);
    const T x = min(squared * inverse * wavenumber, T(kVanished));
    return Layer::strength(ring, angle, density) * (falloff<kPower>(inverse) * factor(x, exp(-x)));
  }

  // The two parts cancel by exp(x), so the host asks for this only on rings where x stays small.
  template <class T>
  static S3Q_INLINE SplitIntegrand<T, kInputs, kOutputs> split(const Ring<T>& ring, const Azimuth<T>& angle,
                                                               double wavenumber,
                                                               const Channels<T, kInputs>& density) {
    const T squared = distance_squared(ring, angle);
    const T inverse = inverse_root(squared);
    const T x = squared * inverse * wavenumber;
    const T decay = exp(-x);
    const T falling = factor(x, decay);
    const T rising = factor(-x, reciprocal(decay));
    constexpr double kSign = kPower == 1 ? -1.0 : 1.0;  // of the odd part, for positive x
    const T odd = (0.5 * kSign) * (falling - rising) * falloff<kPower>(inverse);
    const T rest = kSign * smooth_rest<kPower>(x, x * x, odd, wavenumber);
    return {density * (0.5 * (falling + rising)), Layer::strength(ring, angle, density) * rest};
  }
};

}  // namespace s3q::math
