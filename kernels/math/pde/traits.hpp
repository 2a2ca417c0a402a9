// What the host needs to know of a kernel to predict its errors.
//
// A kernel is a struct with `kTraits` and these functions, all without the factor kTraits.factor:
//   point(ring, angle, wavenumber, density)   the integrand, area element included
//   ring(ring, distance, poles, sums)         its integral over the ring, from moment_sums.hpp
// A wave kernel is a Laplace kernel times a smooth factor, plus a smooth rest, and so adds
//   split(ring, angle, wavenumber, density)
// Vectors come in the cylindrical frame of the source, and leave in that of the target.
#pragma once

#include "kernels/math/moment_sums.hpp"

namespace s3q::math {

enum class Wave { kNone, kOscillating, kDecaying };

struct KernelTraits {
  const char* name;
  int channels;      // 1 real, 2 complex, 3 vector
  int length_power;  // 1 for a single layer, 0 for a double layer
  int power;         // the 2p of the strongest singularity, 1 / R^2p
  Wave wave;
  double factor;
};

constexpr int kVectorChannels = 3;

}  // namespace s3q::math
