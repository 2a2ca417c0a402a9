// What the host needs to know of a kernel to predict its errors.
//
// A kernel is a struct with `kTraits` and these functions, all without the factor kTraits.factor:
//   point(ring, angle, wavenumber, density)   the integrand, area element included
//   ring(ring, distance, poles, sums)         its integral over the ring, from moment_sums.hpp
// A tensor's ring integral comes one input at a time, from angular_integrals.hpp:
//   column(ring, poles, input, integrals)
// A wave kernel is a Laplace kernel, its `Static`, times a smooth factor, plus a smooth rest, and so adds
//   split(ring, angle, wavenumber, density)
// Vectors come in the cylindrical frame of the source, and leave in that of the target. The two parts of a
// complex component are neighbouring channels.
#pragma once

#include "kernels/math/rings/moment_sums.hpp"

namespace s3q::math {

// Laplace and Stokes; Helmholtz with a real wavenumber; Yukawa; Helmholtz with a complex one.
enum class Wave { kNone, kOscillating, kDecaying, kDamped };

S3Q_INLINE constexpr bool oscillates(Wave wave) {
  return wave == Wave::kOscillating || wave == Wave::kDamped;
}
S3Q_INLINE constexpr bool decays(Wave wave) { return wave == Wave::kDecaying || wave == Wave::kDamped; }

// The real and the imaginary part of the κ in exp(iκR). Yukawa has only the second.
struct Wavenumber {
  double oscillation = 0, decay = 0;

  S3Q_INLINE double modulus() const { return decay == 0 ? oscillation : ::hypot(oscillation, decay); }
  S3Q_INLINE Wavenumber operator*(double length) const { return {oscillation * length, decay * length}; }
};

enum class Quantity { kValue, kGradient, kPressure };

// Entry (i, j) of a tensor is its channel 3i + j.
constexpr int kVectorChannels = 3, kTensorChannels = 9;

template <class T>
using Vector = Channels<T, kVectorChannels>;

template <class T>
using Tensor = Channels<T, kTensorChannels>;

enum CylindricalComponent { kRadial, kAzimuthal, kAxial };

struct KernelTraits {
  const char* name;
  Quantity quantity;
  bool is_single_layer;
  int inputs, outputs;  // the real channels that the stages take and give
  int power;            // the 2p of the strongest singularity, 1 / R^2p
  Wave wave;
  double factor;
  // Whether the differentiation of the density has been folded into the kernel's mode integrals, so that its
  // inputs are the density itself (host/rules/density_derivatives.hpp). No stage is compiled for that.
  bool is_folded = false;

  S3Q_INLINE constexpr int parts() const { return oscillates(wave) ? 2 : 1; }
  S3Q_INLINE constexpr bool is_tensor() const { return outputs == kTensorChannels; }
  S3Q_INLINE constexpr bool is_derivative() const { return quantity != Quantity::kValue; }
  // The m of the promise. Only at 1 is the result continuous across the surface.
  S3Q_INLINE constexpr int length_power() const {
    return (is_single_layer ? 1 : 0) - (is_derivative() ? 1 : 0);
  }
  // A double layer's derivative is integrated by parts, so its inputs are the density's derivatives.
  S3Q_INLINE constexpr bool is_by_parts() const { return length_power() < 0 && !is_folded; }
  // Of the density as the caller gives it.
  S3Q_INLINE constexpr int density_channels() const {
    return quantity == Quantity::kPressure || is_tensor() ? kVectorChannels
           : is_by_parts()                                ? parts()
                                                          : inputs;
  }
  // With no vector in or out, the integrand is even in ψ and sees only the density's even part.
  S3Q_INLINE constexpr bool is_scalar() const { return inputs == parts() && outputs == parts(); }
};

// Returns visit(tag) for a kernel's number of outputs, which is decltype(tag)::value.
template <class Visit>
auto with_outputs(int outputs, const Visit& visit) {
  if (outputs == 1) return visit(std::integral_constant<int, 1>{});
  if (outputs == 2) return visit(std::integral_constant<int, 2>{});
  if (outputs == kVectorChannels) return visit(std::integral_constant<int, kVectorChannels>{});
  if (outputs == kTensorChannels) return visit(std::integral_constant<int, kTensorChannels>{});
  return visit(std::integral_constant<int, 2 * kVectorChannels>{});
}

template <class Kernel, class T>
using InputOf = Channels<T, Kernel::kTraits.inputs>;

template <class Kernel, class T>
using OutputOf = Channels<T, Kernel::kTraits.outputs>;

}  // namespace s3q::math
