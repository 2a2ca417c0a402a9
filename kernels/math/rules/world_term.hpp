// One term of the plain rule from world coordinates, as a fast multipole code is given them.
#pragma once

#include "kernels/math/pde/traits.hpp"

namespace s3q::math {

template <class T>
struct WorldSource {
  Channels<T, 3> offset;  // from the target
  Channels<T, 3> normal;
};

constexpr double kCoincident = 1e-200;  // a squared distance

// A kernel's integrand at a lone source, which needs no formula of its own. In a cylindrical frame whose axis
// passes through the target and whose azimuth 0 through the source, the source lies at ψ = 0 on a ring. There
// the ring's radius enters the integrand only as a factor of the area element.
template <class Kernel, class T>
S3Q_INLINE OutputOf<Kernel, T> point_term(const Complex<T>& offset, const Channels<T, 3>& normal,
                                          const T& area, Wavenumber wavenumber,
                                          const InputOf<Kernel, T>& strength) {
  Ring<T> ring;
  ring.radius = area;
  ring.speed = T(1.0);
  ring.target_radius = T(0.0);
  ring.dz = offset.re;
  ring.dr = offset.im;
  ring.normal_r = normal[kRadial];
  ring.normal_z = normal[kAxial];
  return Kernel::point(ring, Azimuth<T>{T(0.0), T(0.0)}, wavenumber, strength);
}

// A source that coincides with the target gives nothing.
template <class Kernel, class T>
S3Q_INLINE OutputOf<Kernel, T> world_term(WorldSource<T> source, Wavenumber wavenumber,
                                          InputOf<Kernel, T> strength) {
  constexpr int kParts = Kernel::kTraits.parts();

  const T squared = square(source.offset[0]) + square(source.offset[1]);
  const auto on_axis = squared < T(kCoincident);
  const T inverse = inverse_root(select(on_axis, T(1.0), squared));
  const Complex<T> phase{select(on_axis, T(1.0), source.offset[0] * inverse), source.offset[1] * inverse};
  const T present = select(squared + square(source.offset[2]) < T(kCoincident), T(0.0), T(1.0));
  turn<0, 1>(conj(phase), source.normal);
  if constexpr (Kernel::kTraits.inputs == kVectorChannels) turn<0, 1>(conj(phase), strength);

  auto term = point_term<Kernel, T>({source.offset[2], squared * inverse}, source.normal, present, wavenumber,
                                    strength);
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
