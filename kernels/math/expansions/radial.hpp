// Spherical Bessel functions, scaled so that they become Laplace's rⁿ and r⁻ⁿ⁻¹ as κ goes to 0:
//   R_n = (2n + 1)!! j_n(κr) / κⁿ,   S_n = i κⁿ⁺¹ h_n(κr) / (2n - 1)!!.
// For |y| < |x| then exp(iκ|x - y|) / |x - y| = Σ R_n(|y|) S_n(|x|) P_n(cos γ). Yukawa has iκ for κ.
#pragma once

#include "kernels/math/pde/traits.hpp"

namespace s3q::math {

template <Wave W>
constexpr int kPartsOf = W == Wave::kOscillating ? 2 : 1;

// A real or a complex number.
template <Wave W, class T>
using Field = Channels<T, kPartsOf<W>>;

// Returns visit(tag), where decltype(tag)::value is the wave.
template <class Visit>
auto with_wave(Wave wave, const Visit& visit) {
  if (wave == Wave::kNone) return visit(std::integral_constant<Wave, Wave::kNone>{});
  if (wave == Wave::kDecaying) return visit(std::integral_constant<Wave, Wave::kDecaying>{});
  return visit(std::integral_constant<Wave, Wave::kOscillating>{});
}

template <class T, int Parts>
S3Q_INLINE void add_product(const Channels<T, Parts>& a, const Channels<T, Parts>& b, T* sum) {
  sum[0] += a[0] * b[0];
  if constexpr (Parts == 2) {
    sum[0] = sum[0] - a[1] * b[1];
    sum[1] += a[0] * b[1];
    sum[1] += a[1] * b[0];
  }
}

// (κ · length)², with Yukawa's sign.
template <Wave W, class T>
S3Q_INLINE T signed_square(const T& phase) {
  return W == Wave::kDecaying ? -(phase * phase) : phase * phase;
}

// Runs through unitⁿ⁺¹ S_n(r) from n = 0 on. It is the growing solution of its recurrence.
template <Wave W, class T>
class OutgoingRun {
 public:
  S3Q_INLINE OutgoingRun(const T& unit, const T& distance, double wavenumber)
      : ratio_(unit / distance), squared_(signed_square<W>(unit * wavenumber)) {
    constexpr double kVanished = 600;  // exp(-x) stops here, short of the slow subnormal numbers
    if constexpr (W == Wave::kOscillating) {
      const Complex<T> phase = unit_phase(distance * wavenumber);
      value = Field<W, T>{phase.re, phase.im} * ratio_;
      lag_ = Field<W, T>{value[1], -value[0]} * (unit * wavenumber);
    } else if constexpr (W == Wave::kDecaying) {
      value = {exp(-min(distance * wavenumber, T(kVanished))) * ratio_};
      lag_ = value * (unit * wavenumber);
    } else {
      value = {ratio_};
    }
  }

  S3Q_INLINE void next() {
    if constexpr (W == Wave::kNone) {
      value = value * ratio_;
    } else {
      const Field<W, T> following = value * ratio_ + lag_;
      odd_ += 2;
      lag_ = value * (squared_ * (-1 / (odd_ * (odd_ - 2))));
      value = following;
    }
  }

  Field<W, T> value;

 private:
  T ratio_, squared_;
  Field<W, T> lag_ = zeros<T, kPartsOf<W>>();  // what the degree before adds to the next
  double odd_ = 1;                             // 2n + 1
};

// R_n(r) / rⁿ by its series in y = ±(κr)², for |y| up to a bound.
template <class T>
S3Q_INLINE T regular_series(int n, const T& y, double bound) {
  const auto step = [=](int j) S3Q_INLINE_LAMBDA { return 1 / (2.0 * j * (2 * (n + j) + 1)); };
  T term(1.0);
  T sum(1.0);
  double size = 1;
  for (int j = 1; size > kEpsilon / 4; ++j) {
    term = term * (y * -step(j));
    sum += term;
    size *= bound * step(j);
  }
  return sum;
}

// Calls take(n, R_n(r) / rⁿ) for n below the count, falling, where κr is at most a bound. The recurrence
// starts so high that the series hardly cancels.
template <Wave W, class T, class Take>
S3Q_INLINE void for_each_regular(const T& phase, double bound, int count, const Take& take) {
  if constexpr (W == Wave::kNone) {
    for (int n = count - 1; n >= 0; --n) take(n, T(1.0));
  } else {
    constexpr double kLargestFirstTerm = 2;
    const int top = max(count, static_cast<int>(bound * bound / (4 * kLargestFirstTerm)));
    const T y = signed_square<W>(phase);
    T above = regular_series(top + 1, y, bound * bound);
    T value = regular_series(top, y, bound * bound);
    for (int n = top; n > 0; --n) {
      const T below = value - (y * (1 / ((2.0 * n + 1) * (2 * n + 3)))) * above;
      above = value;
      value = below;
      if (n <= count) take(n - 1, value);
    }
  }
}

}  // namespace s3q::math
