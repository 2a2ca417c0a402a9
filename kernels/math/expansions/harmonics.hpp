// Expansions in spherical harmonics, for a field with Δf + κ²f = 0. Yukawa's κ² is negative.
//
// About a centre, with a length a as its scale, a real field is
//   Σ_n Σ_{0 ≤ m ≤ n} Re(c_nm exp(imφ)) P_nm(cos θ) F_n(r),   P_nm = √((n - m)! / (n + m)!) P_n^m.
// An outgoing expansion has F_n = aⁿ⁺¹ S_n and holds outside a ball. An incoming one has F_n = R_n / aⁿ and
// holds inside one. radial.hpp defines S_n and R_n. A complex field is two real ones, its parts, which F_n
// mixes.
#pragma once

#include "kernels/math/expansions/radial.hpp"

namespace s3q::math {

// An expansion's order is its number of degrees. One that is translated has at most the first, and a body's
// own at most the second.
constexpr int kMaxOrder = 64, kMaxBodyOrder = 128;

// A channel's coefficients lie as [n][m][re, im].
S3Q_INLINE constexpr int coefficient_index(int n, int m) { return n * (n + 1) + 2 * m; }
S3Q_INLINE constexpr int coefficient_count(int order) { return coefficient_index(order, 0); }

// A Stokes velocity is h + (x - centre) q, where q is half the pressure. Since Δu = ∇p, both h and q are
// harmonic. So they are its channels, and any other result is its own.
constexpr int kStokesChannels = 4, kPressureChannel = 3;

S3Q_INLINE constexpr int expanded_channels(const KernelTraits& traits) {
  return traits.density_channels() == kVectorChannels && traits.outputs == kVectorChannels ? kStokesChannels
                                                                                           : traits.outputs;
}

// P_(n+1)m = rise · x P_nm - fall · P_(n-1)m.
struct LegendreStep {
  double rise, fall;
  double root;  // √(n² - m²)
};

// The constants of ∂/∂z, which takes degree n to its two neighbours.
struct AxialStep {
  double root;      // e_n = √(n² - m²)
  double reduced;   // e_n / (4n² - 1)
  double binomial;  // √C(n + m, 2m)
};

// Products take this many rows at once, and may read past the last.
constexpr int kRowBlock = 4;

struct HarmonicsView {
  const LegendreStep* legendre;  // [m][n < body_order]
  const double* diagonal;        // P_mm / sinᵐ θ
  const AxialStep* axial;        // [m][n < 2 order]
  const double* swaps;           // see rotation.hpp
  const int* swap_starts;        // by degree
  const double* laplace_shifts;  // [m][n < order][l < order]; see translation.hpp
  int order, body_order;
};

// Runs through P_nm(x) / P_mm(x) from n = m on.
template <class T>
class LegendreRun {
 public:
  S3Q_INLINE LegendreRun(const HarmonicsView& harmonics, int m, const T& x)
      : step_(harmonics.legendre + static_cast<std::int64_t>(m) * (harmonics.body_order + 1)), x_(x) {}

  S3Q_INLINE void next() {
    const T following = (x_ * step_->rise) * value - before * step_->fall;
    before = value;
    value = following;
    ++step_;
  }

  T value = T(1.0), before = T(0.0);

 private:
  const LegendreStep* step_;
  T x_;
};

// A unit vector.
template <class T>
struct Direction {
  Complex<T> across;  // x + iy
  T along;            // z
};

// An expansion's channels in a direction, given F_n. The first channel's c_nm lies at place(n, m).
template <int Count, int Parts, class T, class Place>
S3Q_INLINE Channels<T, Count> harmonic_sum(const HarmonicsView& harmonics, const Place& place,
                                           std::int64_t channel_stride, int order, int modes,
                                           const Direction<T>& direction, const Channels<T, Parts>* radial) {
  auto total = zeros<T, Count>();
  Complex<T> power{T(1.0), T(0.0)};
  for (int m = 0; m < min(order, modes); ++m, power = power * direction.across) {
    Channels<T, Count> sums[2] = {zeros<T, Count>(), zeros<T, Count>()};
    LegendreRun<T> legendre(harmonics, m, direction.along);
    for (int n = m; n < order; ++n, legendre.next()) {
      const Channels<T, Parts> term = radial[n] * legendre.value;
      const double* coefficient = place(n, m);
      S3Q_UNROLL
      for (int c = 0; c < Count; c += Parts) {
        S3Q_UNROLL
        for (int half = 0; half < 2; ++half) {
          Channels<T, Parts> field;
          S3Q_UNROLL
          for (int part = 0; part < Parts; ++part)
            field[part] = T(coefficient[(c + part) * channel_stride + half]);
          add_product(term, field, &sums[half][c]);
        }
      }
    }
    total += (sums[0] * power.re + sums[1] * -power.im) * T(harmonics.diagonal[m]);
  }
  return total;
}

}  // namespace s3q::math
