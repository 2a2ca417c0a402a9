// The ring integrals that a tensor needs. It has two factors in the target's frame, and so one more power of
// s = sin²(ψ/2) than moment_sums.hpp offers. Since s = (1 - cos ψ) / 2, that comes from the neighbouring
// modes:
//   ∫ s f exp(ikψ) = I_k / 2 - (I_(k-1) + I_(k+1)) / 4,   I_k = ∫ f exp(ikψ).
// The difference cancels as the gap closes, but only down to the rounding of the bounded I_k, and a kernel
// multiplies it by no more than a simple pole.
#pragma once

#include "kernels/math/rings/moment_sums.hpp"

namespace s3q::math {

enum PowerChannel { kThird, kFifth };

// Of a function against 1, s, s², sin ψ and s sin ψ. Each has the two higher members of Powers.
template <class T>
struct AngularIntegrals {
  using Pair = Channels<T, 2>;
  Pair plain = zeros<T, 2>(), haversine = zeros<T, 2>(), haversine_square = zeros<T, 2>();
  Pair sine = zeros<T, 2>(), sine_haversine = zeros<T, 2>();

  // With the mode's coefficients of cos kψ and sin kψ.
  S3Q_INLINE void add(const AngularIntegrals& mode, const T& even, const T& odd) {
    plain += mode.plain * even;
    haversine += mode.haversine * even;
    haversine_square += mode.haversine_square * even;
    sine += mode.sine * odd;
    sine_haversine += mode.sine_haversine * odd;
  }
};

// Takes the moments from a recurrence that runs one mode further, in either direction. Calls
// take(k, integrals) for cos kψ + sin kψ.
template <class T, class Take>
class NeighbouringModes {
 public:
  S3Q_INLINE NeighbouringModes(const RingDistance<T>& distance, const ModeStep* steps, const Take& take)
      : distance_(distance), steps_(steps), take_(take) {}

  S3Q_INLINE void add(int k, const Moment<T>& moment) {
    Mode next = mode_of(0.5 * steps_[k].twice_k, moment);
    const bool is_rising = k > last_k_;
    if (k == 1 && last_k_ == 0) before_ = mirrored(next);
    // Coming down, mode 0 has both its neighbours at once.
    for (int left = k == 0 && !is_rising ? 2 : 1; left > 0; --left, --k) {
      if (last_k_ == 0 || seen_ >= 2) take_(last_k_, between(next));
      before_ = last_;
      last_ = next;
      last_k_ = k;
      ++seen_;
      if (left == 2) next = mirrored(before_);
    }
  }

 private:
  using Pair = Channels<T, 2>;
  struct Mode {
    Pair plain = zeros<T, 2>(), haversine = zeros<T, 2>(), sine = zeros<T, 2>();
  };

  static S3Q_INLINE Pair higher(const Powers<T>& powers) { return {powers.third, powers.fifth}; }
  // From mode 1 to mode -1.
  static S3Q_INLINE Mode mirrored(const Mode& mode) {
    return {mode.plain, mode.haversine, mode.sine * T(-1.0)};
  }

  S3Q_INLINE Mode mode_of(double k, const Moment<T>& moment) const {
    EvenSums<T> even;
    OddSums<T> odd;
    even.add(k, T(1.0), moment);
    odd.add(k, T(1.0), moment);
    return {higher(plain_integrals(distance_, even)), higher(haversine_integrals(distance_, even)),
            higher(sine_integrals(distance_, odd))};
  }

  S3Q_INLINE AngularIntegrals<T> between(const Mode& next) const {
    return {last_.plain, last_.haversine,
            last_.haversine * T(0.5) - (before_.haversine + next.haversine) * T(0.25), last_.sine,
            last_.sine * T(0.5) - (before_.sine + next.sine) * T(0.25)};
  }

  const RingDistance<T>& distance_;
  const ModeStep* steps_;
  Take take_;
  Mode before_, last_;
  int last_k_ = -1, seen_ = 0;
};

}  // namespace s3q::math
