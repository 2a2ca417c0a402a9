#include "host/numerics/two_double.hpp"

#include <array>

namespace s3q::host {
namespace {

// Σ y^j / (first + stride · j)! up to 1 / 29!, which is enough for |y|^(1 / stride) up to π/4.
TwoDouble taylor_sum(TwoDouble y, int first, int stride) {
  constexpr int kLast = 29;
  static const auto kInverseFactorials = [] {
    std::array<TwoDouble, kLast + 1> table{1};
    for (int j = 1; j <= kLast; ++j) table[j] = table[j - 1] / j;
    return table;
  }();
  TwoDouble sum;
  for (int j = kLast - (kLast - first) % stride; j >= first; j -= stride)
    sum = sum * y + kInverseFactorials[j];
  return sum;
}

}  // namespace

Extended unit_phase(TwoDouble x) {
  const double quarters = std::nearbyint(x.high * (2 / math::kPi));
  const TwoDouble rest = x - kPrecisePi * (quarters / 2);
  Extended phase{taylor_sum(-rest * rest, 0, 2), rest * taylor_sum(-rest * rest, 1, 2)};
  for (int turn = 0; turn < (static_cast<int>(quarters) & 3); ++turn) phase = {-phase.im, phase.re};
  return phase;
}

// With g = exp(2x) - 1, tanh x = g / (g + 2). Doubling x takes g to g (g + 2), so g / x never cancels.
TwoDouble tanh_ratio(TwoDouble x) {
  constexpr int kDoublings = 10;
  TwoDouble argument = x * std::ldexp(2.0, -kDoublings);
  TwoDouble ratio = taylor_sum(argument, 1, 1);  // g over its argument
  for (int i = 0; i < kDoublings; ++i, argument = argument * 2) ratio = ratio * (ratio * argument * 0.5 + 1);
  return ratio * 2 / (ratio * argument + 2);
}

}  // namespace s3q::host
