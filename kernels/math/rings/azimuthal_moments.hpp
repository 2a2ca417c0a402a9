// The recurrence behind the azimuthal singularity swap (the paper's μ). It carries
//   u_k = (R(π) / 4) ∫ cos kψ / R dψ    and    v_k = ((k - ½)(u_{k-1} - u_k) + (k + ½)(u_k - u_{k+1})) / 2,
// from which the moments of 1/R³ and 1/R⁵ follow without cancellation (moment_sums.hpp). With the
// flux F_k = (k + ½)(u_k - u_{k+1}) it reads  F_{k-1} - v_k = v_k - F_k = 2km u_k,  so it sees m
// itself and never the rounded 1 + 2m.
#pragma once

#include "kernels/math/numbers/elliptic.hpp"
#include "kernels/math/rings/ring.hpp"

namespace s3q::math {

// The constants of step k.
struct ModeStep {
  double twice_k;
  double inverse_before, inverse_after;  // 1 / (k ∓ ½)
  double largest_ratio;  // m is clipped to this on the way down: past it the mode is negligible, and would
                         // overflow
};

template <class T>
struct Moment {
  T u, v;
  T drop_before, drop_after;  // u_{k-1} - u_k and u_k - u_{k+1}
};

template <class T>
struct FirstMoment {
  T u, v;
};

template <class T>
S3Q_INLINE FirstMoment<T> first_moment(const T& ratio, const T& elliptic_k, const T& elliptic_e) {
  return {elliptic_k, elliptic_e + ratio * (elliptic_e - elliptic_k)};
}

// Calls sums.add(k, moment) for k = 0 to last_mode. Roundoff grows as χ^-k.
template <class T, class Sums>
S3Q_INLINE void recur_forward(const T& ratio, const FirstMoment<T>& first, int last_mode,
                              const ModeStep* steps, Sums& sums) {
  T u = first.u;
  T v = first.v;
  T drop_before = -2.0 * v;
  T coupling(0.0);
  for (int k = 0; k <= last_mode; ++k) {
    const T flux = v - coupling * u;
    const T drop_after = flux * steps[k].inverse_after;
    sums.add(k, Moment<T>{u, v, drop_before, drop_after});
    u = u - drop_after;
    coupling = ratio * steps[k + 1].twice_k;
    v = flux - coupling * u;
    drop_before = drop_after;
  }
}

// Miller's algorithm, which solves the paper's tridiagonal system: every term is positive. Calls
// sums.add(k, moment) for k = last_mode down to 0, and returns u_0 in the same arbitrary scale.
template <class T, class Sums>
S3Q_INLINE T recur_backward(const T& ratio, int start, int last_mode, const ModeStep* steps, Sums& sums) {
  constexpr double kSeed = 1e-200;  // the clipped steps grow by less than 1e250
  Moment<T> moment{T(kSeed), T(0.0), T(0.0), T(0.0)};
  T flux(kSeed * start);
  for (int k = start; k >= 0; --k) {
    const T coupling = min(ratio, T(steps[k].largest_ratio)) * steps[k].twice_k;
    moment.u = moment.u + moment.drop_before;
    moment.drop_after = moment.drop_before;
    moment.v = flux + coupling * moment.u;
    flux = moment.v + coupling * moment.u;
    moment.drop_before = flux * steps[k].inverse_before;
    if (k <= last_mode) sums.add(k, moment);
  }
  return moment.u;
}

// How a group of rings runs the recurrence, given the smallest m among them.
struct ModeChoice {
  double forward_limit;  // forward is stable up to this m
  int last_mode;         // the modes beyond are below the tolerance
  int backward_start;
  bool backward_is_cheap;  // it costs less than running both ways
};

// Choices are tabulated at two values of m an octave, from 2^-26 to kLargestRatio.
constexpr int kFirstRatioOctave = -26;
constexpr int kRatioBins = 2 * (60 - kFirstRatioOctave);

S3Q_INLINE int ratio_bin(double ratio) {
  constexpr int kBias = 1023;
  constexpr int kBelowLeadingFractionBit = 51;
  std::int64_t bits = 0;
  memcpy(&bits, &ratio, sizeof bits);
  const int half_octaves =
      static_cast<int>(bits >> kBelowLeadingFractionBit) - 2 * (kBias + kFirstRatioOctave);
  return min(max(half_octaves, 0), kRatioBins - 1);
}

}  // namespace s3q::math
