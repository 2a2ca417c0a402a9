// Quadruple precision, with the few functions that the reference needs.
#pragma once

#include <array>
#include <cmath>
#include <complex>

namespace s3q::reference {

#ifdef __x86_64__
using Quad = __float128;
#else
using Quad = long double;
#endif

constexpr Quad kQuadPi =
    Quad{3.141592653589793} + Quad{1.2246467991473532e-16} + Quad{-2.9947698097183397e-33};

// Σ y^j / (first + stride · j)! over j < terms.
inline Quad taylor_sum(Quad y, int first, int stride, int terms) {
  static const auto kInverseFactorials = [] {
    std::array<Quad, 40> table{1};
    for (std::size_t j = 1; j < table.size(); ++j) table[j] = table[j - 1] / j;
    return table;
  }();
  Quad sum = 0;
  for (int j = terms - 1; j >= 0; --j) sum = sum * y + kInverseFactorials[first + stride * j];
  return sum;
}

// For |x| up to π.
inline Quad sine(Quad x) {
  if (x > kQuadPi / 2) x = kQuadPi - x;
  return x * taylor_sum(-x * x, 1, 2, 17);
}

inline Quad cosine(Quad x) { return sine(kQuadPi / 2 - x); }

// For |x| up to 100.
inline Quad hyperbolic_tangent(Quad x) {
  constexpr int kDoublings = 9;
  const Quad small = x / (1 << (kDoublings - 1));
  Quad growth = small * taylor_sum(small, 1, 1, 24);  // exp - 1
  for (int i = 0; i < kDoublings; ++i) growth *= growth + 2;
  return growth / (growth + 2);
}

inline Quad square_root(Quad x) {
  const Quad guess = std::sqrt(static_cast<long double>(x));
  return x == 0 ? x : (guess + x / guess) / 2;
}

// The same names in double precision, real or complex.
// clang-format off
template <class T> T sine(T x) { return std::sin(x); }
template <class T> T cosine(T x) { return std::cos(x); }
template <class T> T hyperbolic_tangent(T x) { return std::tanh(x); }
// clang-format on

}  // namespace s3q::reference
