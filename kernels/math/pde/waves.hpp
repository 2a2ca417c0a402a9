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

constexpr double kVanishedDecay = 200;  // exp(-x) stops here, short of the slow subnormal numbers

// The odd part over x^Power, as a series in y = ±x².
template <int Power, class T>
S3Q_INLINE T rest_series(const T& y) {
  return Power == 1
             ? polynomial(y, 1.0, 1.0 / 6, 1.0 / 120, 1.0 / 5040, 1.0 / 362880, 1.0 / 39916800)
             : polynomial(y, 1.0 / 3, 1.0 / 30, 1.0 / 840, 1.0 / 45360, 1.0 / 3991680, 1.0 / 518918400);
}

// The odd part over R^Power, from its closed form or, for small x, its series.
template <int Power, class T>
S3Q_INLINE T smooth_rest(const T& x, const T& y, const T& closed_form, double wavenumber) {
  const auto small = x < T(kSeriesLimit);
  if (!any(small)) return closed_form;
  return select(small, rest_series<Power>(y) * falloff<Power>(wavenumber), closed_form);
}

// What the two Helmholtz kernels share: a layer with a complex density.
template <class Layer, Wave W>
struct ComplexLayer {
  using Static = Laplace<Layer>;
  static constexpr KernelTraits kTraits = Layer::traits("helmholtz-single", "helmholtz-double", W);
  static constexpr int kPower = Layer::kPower, kInputs = 2 * Layer::kInputs, kOutputs = 2 * Layer::kOutputs;

  // The layer's strength for one part of the density.
  template <int Part, class T>
  static S3Q_INLINE auto strength(const Ring<T>& ring, const Azimuth<T>& angle,
                                  const Channels<T, kInputs>& density) {
    return Layer::strength(ring, angle, slice<Part, Layer::kInputs, 2>(density));
  }

  template <class T>
  static S3Q_INLINE Channels<T, kOutputs> strength_times(const Complex<T>& wave, const Ring<T>& ring,
                                                         const Azimuth<T>& angle,
                                                         const Channels<T, kInputs>& density) {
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
};

template <class Layer>
struct Helmholtz : ComplexLayer<Layer, Wave::kOscillating> {
  using Base = ComplexLayer<Layer, Wave::kOscillating>;
  static constexpr int kPower = Base::kPower, kInputs = Base::kInputs, kOutputs = Base::kOutputs;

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

  template <class T>
  static S3Q_INLINE Channels<T, kOutputs> point(const Ring<T>& ring, const Azimuth<T>& angle,
                                                Wavenumber wavenumber, const Channels<T, kInputs>& density) {
    const T squared = distance_squared(ring, angle);
    const T inverse = inverse_root(squared);
    return Base::strength_times(factor(squared * inverse * wavenumber.oscillation) * falloff<kPower>(inverse),
                                ring, angle, density);
  }

  template <class T>
  static S3Q_INLINE SplitIntegrand<T, kInputs, kOutputs> split(const Ring<T>& ring, const Azimuth<T>& angle,
                                                               Wavenumber wavenumber,
                                                               const Channels<T, kInputs>& density) {
    const T squared = distance_squared(ring, angle);
    const T inverse = inverse_root(squared);
    const T x = squared * inverse * wavenumber.oscillation;
    const Complex<T> parts = factor(x);
    const T rest =
        smooth_rest<kPower>(x, -(x * x), parts.im * falloff<kPower>(inverse), wavenumber.oscillation);
    return {density * parts.re, interleaved(Base::template strength<1>(ring, angle, density) * -rest,
                                            Base::template strength<0>(ring, angle, density) * rest)};
  }
};

// Helmholtz with a complex wavenumber. Its split cancels as Yukawa's does.
template <class Layer>
struct Damped : ComplexLayer<Layer, Wave::kDamped> {
  using Base = ComplexLayer<Layer, Wave::kDamped>;
  static constexpr int kPower = Base::kPower, kInputs = Base::kInputs, kOutputs = Base::kOutputs;

  // exp(w), or (1 - w) exp(w), given exp(w).
  template <class T>
  static S3Q_INLINE Complex<T> factor(const Complex<T>& w, const Complex<T>& exponential) {
    if constexpr (kPower == 1) {
      return exponential;
    } else {
      return exponential - w * exponential;
    }
  }

  // w = iκR.
  template <class T>
  static S3Q_INLINE Complex<T> exponent(const T& distance, Wavenumber wavenumber) {
    return {-min(distance * wavenumber.decay, T(kVanishedDecay)), distance * wavenumber.oscillation};
  }

  template <class T>
  static S3Q_INLINE Channels<T, kOutputs> point(const Ring<T>& ring, const Azimuth<T>& angle,
                                                Wavenumber wavenumber, const Channels<T, kInputs>& density) {
    const T squared = distance_squared(ring, angle);
    const T inverse = inverse_root(squared);
    const Complex<T> w = exponent(squared * inverse, wavenumber);
    return Base::strength_times(factor(w, unit_phase(w.im) * (exp(w.re) * falloff<kPower>(inverse))), ring,
                                angle, density);
  }

  template <class T>
  static S3Q_INLINE SplitIntegrand<T, kInputs, kOutputs> split(const Ring<T>& ring, const Azimuth<T>& angle,
                                                               Wavenumber wavenumber,
                                                               const Channels<T, kInputs>& density) {
    const T squared = distance_squared(ring, angle);
    const T inverse = inverse_root(squared);
    const Complex<T> w = exponent(squared * inverse, wavenumber);
    const Complex<T> phase = unit_phase(w.im);
    const T decay = exp(w.re);
    const Complex<T> falling = factor(w, phase * (0.5 * decay));
    const Complex<T> rising = factor(w * T(-1.0), conj(phase) * (0.5 * reciprocal(decay)));
    const Complex<T> even = falling + rising;
    const auto re = slice<0, Layer::kInputs, 2>(density);
    const auto im = slice<1, Layer::kInputs, 2>(density);
    const Complex<T> odd = rest(w, (falling - rising) * falloff<kPower>(inverse), wavenumber);
    return {interleaved(re * even.re + im * -even.im, re * even.im + im * even.re),
            Base::strength_times(odd, ring, angle, density)};
  }

  // As smooth_rest. The odd part starts with w, or with -w³ / 3.
  template <class T>
  static S3Q_INLINE Complex<T> rest(const Complex<T>& w, const Complex<T>& closed_form,
                                    Wavenumber wavenumber) {
    const auto small = norm(w) < T(kSeriesLimit * kSeriesLimit);
    if (!any(small)) return closed_form;
    const Point rate{-wavenumber.decay, wavenumber.oscillation};
    const Complex<T> series =
        rest_series<kPower>(w * w) * broadcast<T>(kPower == 1 ? rate : rate * rate * rate * -1.0);
    return {select(small, series.re, closed_form.re), select(small, series.im, closed_form.im)};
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
                                                Wavenumber wavenumber, const Channels<T, kInputs>& density) {
    const T squared = distance_squared(ring, angle);
    const T inverse = inverse_root(squared);
    const T x = min(squared * inverse * wavenumber.decay, T(kVanishedDecay));
    return Layer::strength(ring, angle, density) * (falloff<kPower>(inverse) * factor(x, exp(-x)));
  }

  // The two parts cancel by exp(x), so the host asks for this only on rings where x stays small.
  template <class T>
  static S3Q_INLINE SplitIntegrand<T, kInputs, kOutputs> split(const Ring<T>& ring, const Azimuth<T>& angle,
                                                               Wavenumber wavenumber,
                                                               const Channels<T, kInputs>& density) {
    const T squared = distance_squared(ring, angle);
    const T inverse = inverse_root(squared);
    const T x = squared * inverse * wavenumber.decay;
    const T decay = exp(-x);
    const T falling = factor(x, decay);
    const T rising = factor(-x, reciprocal(decay));
    constexpr double kSign = kPower == 1 ? -1.0 : 1.0;  // of the odd part, for positive x
    const T odd = (0.5 * kSign) * (falling - rising) * falloff<kPower>(inverse);
    const T rest = kSign * smooth_rest<kPower>(x, x * x, odd, wavenumber.decay);
    return {density * (0.5 * (falling + rising)), Layer::strength(ring, angle, density) * rest};
  }
};

}  // namespace s3q::math
