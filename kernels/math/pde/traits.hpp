// What the host needs to know of a kernel to predict its errors.
//
// A kernel is a struct with `kTraits` and these functions, all without the factor kTraits.factor:
//   point(ring, angle, wavenumber, density)   the integrand, area element included
//   ring(ring, distance, poles, sums)         its integral over the ring, from moment_sums.hpp
// A wave kernel is a Laplace kernel, its `Static`, times a smooth factor, plus a smooth rest, and so adds
//   split(ring, angle, wavenumber, density)
// Vectors come in the cylindrical frame of the source, and leave in that of the target. The two parts of a
// complex component are neighbouring channels.
#pragma once

#include "kernels/math/rings/moment_sums.hpp"

namespace s3q::math {

enum class Wave { kNone, kOscillating, kDecaying };

// In the order of s3q::Output.
enum class Quantity { kValue, kGradient, kPressure };

constexpr int kVectorChannels = 3;

enum CylindricalComponent { kRadial, kAzimuthal, kAxial };

struct KernelTraits {
  const char* name;
  Quantity quantity;
  bool is_single_layer;
  int inputs, outputs;  // the real channels that the stages take and give
  int power;            // the 2p of the strongest singularity, 1 / R^2p
  Wave wave;
  double factor;

  S3Q_INLINE constexpr int parts() const { return wave == Wave::kOscillating ? 2 : 1; }
  S3Q_INLINE constexpr bool is_derivative() const { return quantity != Quantity::kValue; }
  // The m of the promise. Only at 1 is the result continuous across the surface.
  S3Q_INLINE constexpr int length_power() const {
    return (is_single_layer ? 1 : 0) - (is_derivative() ? 1 : 0);
  }
  // A double layer's derivative is integrated by parts, so its inputs are the density's derivatives.
  S3Q_INLINE constexpr bool is_by_parts() const { return length_power() < 0; }
  // Of the density as the caller gives it.
  S3Q_INLINE constexpr int density_channels() const {
    return quantity == Quantity::kPressure ? kVectorChannels : is_by_parts() ? parts() : inputs;
  }
  // With no vector in or out, the integrand is even in ψ and sees only the density's even part.
  S3Q_INLINE constexpr bool is_scalar() const { return inputs == parts() && outputs == parts(); }
};

template <class Kernel, class T>
using InputOf = Channels<T, Kernel::kTraits.inputs>;

template <class Kernel, class T>
using OutputOf = Channels<T, Kernel::kTraits.outputs>;

}  // namespace s3q::math
