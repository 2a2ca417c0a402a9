// One term of the plain rule from world coordinates, as a fast multipole code is given them. The source
// stands in for a ring, in the cylindrical frame about the world's z axis through the target.
#pragma once

#include "kernels/math/pde/traits.hpp"

namespace s3q::math {

template <class T>
struct WorldSource {
  Channels<T, 3> offset;  // from the target
  Channels<T, 3> normal;
};

constexpr double kCoincident = 1e-200;  // a squared distance

// Turns the vector whose components are the channels First, First + Stride and First + 2 Stride about z.
template <int First, int Stride, class T, int Count>
S3Q_INLINE void turn(const Complex<T>& phase, Channels<T, Count>& vector) {
  const Complex<T> across = Complex<T>{vector[First], vector[First + Stride]} * phase;
  vector[First] = across.re;
  vector[First + Stride] = across.im;
}

// A source that coincides with the target gives nothing.
template <class Kernel, class T>
S3Q_INLINE OutputOf<Kernel, T> world_term(WorldSource<T> source, double wavenumber,
                                          InputOf<Kernel, T> strength) {
  constexpr int kParts = Kernel::kTraits.parts();

  const T squared = square(source.offset[0]) + square(source.offset[1]);
  const auto on_axis = squared < T(kCoincident);
  const T inverse = inverse_root(select(on_axis, T(1.0), squared));
  const Complex<T> phase{select(on_axis, T(1.0), source.offset[0] * inverse), source.offset[1] * inverse};
  const T present = select(squared + square(source.offset[2]) < T(kCoincident), T(0.0), T(1.0));
  turn<0, 1>(conj(phase), source.normal);
  if constexpr (Kernel::kTraits.inputs == kVectorChannels) turn<0, 1>(conj(phase), strength);

  const Ring<T> ring{present,          T(0.0), squared * inverse, source.offset[2], source.normal[0],
                     source.normal[2], T(1.0)};
  auto term = Kernel::point(ring, Azimuth<T>{T(0.0), T(0.0)}, wavenumber, strength);
  if constexpr (Kernel::kTraits.outputs == kVectorChannels * kParts) {
    turn<0, kParts>(phase, term);
    if constexpr (kParts == 2) turn<1, kParts>(phase, term);
  }
  return term;
}

// A term goes as 1 / R^(2 - m), so moving its source changes it by about this.
template <class Kernel, class T>
S3Q_INLINE T world_sensitivity(const WorldSource<T>& source) {
  const T squared = square(source.offset[0]) + square(source.offset[1]) + square(source.offset[2]);
  const T inverse = select(squared < T(kCoincident), T(0.0), inverse_root(squared + kCoincident));
  return Kernel::kTraits.length_power() == 1 ? square(inverse) : square(inverse) * inverse;
}

}  // namespace s3q::math
