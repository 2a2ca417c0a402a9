// A number as the unevaluated sum of two doubles, with about 32 digits on every platform. The sums and
// products rest on Knuth's and Dekker's exact transformations, and so need IEEE arithmetic.
#pragma once

#include "kernels/math/numbers/numbers.hpp"

namespace s3q::host {

struct TwoDouble {
  double high = 0, low = 0;

  constexpr TwoDouble() = default;
  // NOLINTNEXTLINE(google-explicit-constructor): formulas mix doubles and these freely
  constexpr TwoDouble(double value) : high(value) {}
  constexpr TwoDouble(double first, double rest) : high(first), low(rest) {}

  // With no rounding error.
  static TwoDouble sum(double a, double b) {
    const double rounded = a + b;
    const double part = rounded - a;
    return {rounded, (a - (rounded - part)) + (b - part)};
  }

  friend TwoDouble operator-(TwoDouble a) { return {-a.high, -a.low}; }

  // It errs by about ε² times the larger term.
  friend TwoDouble operator+(TwoDouble a, TwoDouble b) {
    const TwoDouble first = sum(a.high, b.high);
    return sum(first.high, first.low + (a.low + b.low));
  }

  friend TwoDouble operator-(TwoDouble a, TwoDouble b) { return a + -b; }

  friend TwoDouble operator*(TwoDouble a, TwoDouble b) {
    const double first = a.high * b.high;
    const double rest = std::fma(a.high, b.high, -first) + (a.high * b.low + a.low * b.high);
    const double rounded = first + rest;
    return {rounded, rest - (rounded - first)};
  }

  friend TwoDouble operator/(TwoDouble a, TwoDouble b) {
    const double first = a.high / b.high;
    return sum(first, (a - b * first).high / b.high);
  }

  friend bool operator<(TwoDouble a, TwoDouble b) { return (a - b).high < 0; }

  // One step of Newton's method.
  friend TwoDouble sqrt(TwoDouble a) {
    const double first = std::sqrt(a.high);
    return first == 0 ? a : sum(first, (a - TwoDouble(first) * first).high / (2 * first));
  }
};

constexpr TwoDouble kPrecisePi{math::kPi, 1.2246467991473532e-16};

using Extended = math::Complex<TwoDouble>;

inline math::Point rounded(const Extended& z) { return {z.re.high, z.im.high}; }
inline Extended extended(const math::Point& z) { return {z.re, z.im}; }
inline math::PrecisePoint precise(const Extended& z) {
  return {.high = rounded(z), .low = {z.re.low, z.im.low}};
}

// cos x + i sin x, for an x of a few turns at most.
Extended unit_phase(TwoDouble x);

// tanh(x) / x, for x from 0 to 300.
TwoDouble tanh_ratio(TwoDouble x);

}  // namespace s3q::host
