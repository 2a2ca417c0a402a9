// Expansions in spherical harmonics, for a field with Δf + κ²f = 0. Yukawa's κ is imaginary.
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
// harmonic. So they are its channels. A gradient has the channels of what it is the gradient of, and is
// formed at the target. Any other result is its own.
constexpr int kStokesChannels = 4, kPressureChannel = 3;

S3Q_INLINE constexpr int expanded_channels(const KernelTraits& traits) {
  return traits.density_channels() == kVectorChannels && traits.outputs > 1 ? kStokesChannels
                                                                            : traits.parts();
}

S3Q_INLINE constexpr bool differentiates_expansions(const KernelTraits& traits) {
  return traits.quantity == Quantity::kGradient;
}

// The channels that a sphere's samples need room for.
S3Q_INLINE constexpr int sampled_channels(const KernelTraits& traits) {
  return traits.outputs > expanded_channels(traits) ? traits.outputs : expanded_channels(traits);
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

  S3Q_INLINE const LegendreStep& step() const { return *step_; }

  T value = T(1.0), before = T(0.0);

 private:
  const LegendreStep* step_;
  T x_;
};

// The same with the derivative in x.
template <class T>
class LegendreSlopeRun {
 public:
  S3Q_INLINE LegendreSlopeRun(const HarmonicsView& harmonics, int m, const T& x)
      : values(harmonics, m, x), x_(x) {}

  S3Q_INLINE void next() {
    const T following = (values.value + x_ * slope) * values.step().rise - before_ * values.step().fall;
    before_ = slope;
    slope = following;
    values.next();
  }

  LegendreRun<T> values;
  T slope = T(0.0);

 private:
  T x_, before_ = T(0.0);
};

// A unit vector.
template <class T>
struct Direction {
  Complex<T> across;  // x + iy
  T along;            // z
};

template <int Parts, class T>
S3Q_INLINE Channels<T, Parts> field_at(const double* first, std::int64_t channel_stride) {
  Channels<T, Parts> field;
  S3Q_UNROLL
  for (int part = 0; part < Parts; ++part) field[part] = T(first[part * channel_stride]);
  return field;
}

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
          add_product(term, field_at<Parts, T>(coefficient + c * channel_stride + half, channel_stride),
                      &sums[half][c]);
        }
      }
    }
    total += (sums[0] * power.re + sums[1] * -power.im) * T(harmonics.diagonal[m]);
  }
  return total;
}

// Their gradients, as [axis][channel]. With the direction e, a term is F_n(r) (e_x + i e_y)ᵐ Q(e_z), and its
// gradient is F_n' e times the rest, plus F_n / r times the part across e of the rest's gradient in e.
template <int Count, Wave W, class T, class Place>
S3Q_INLINE Channels<Channels<T, Count>, 3> harmonic_gradient(const HarmonicsView& harmonics,
                                                             const Place& place, std::int64_t channel_stride,
                                                             int order, int modes,
                                                             const Direction<T>& direction,
                                                             const RadialSlopes<W, T>* radial) {
  constexpr int kParts = kPartsOf<W>;
  enum Sum { kTurning, kTilting, kStretching, kSums };  // of Q F / r, Q' F / r and Q F'
  Channels<T, Count> outward = zeros<T, Count>();
  Channels<Channels<T, Count>, 3> gradient{outward, outward, outward};
  Complex<T> lower{T(0.0), T(0.0)};
  Complex<T> power{T(1.0), T(0.0)};
  Field<W, T> terms[kMaxBodyOrder][kSums];
  for (int m = 0; m < min(order, modes); ++m, lower = power, power = power * direction.across) {
    LegendreSlopeRun<T> legendre(harmonics, m, direction.along);
    for (int n = m; n < order; ++n, legendre.next()) {
      terms[n][kTurning] = radial[n].over_distance * legendre.values.value;
      terms[n][kTilting] = radial[n].over_distance * legendre.slope;
      terms[n][kStretching] = radial[n].slope * legendre.values.value;
    }
    for (int c = 0; c < Count; c += kParts) {
      Channels<T, 2 * kParts> sums[kSums] = {zeros<T, 2 * kParts>(), zeros<T, 2 * kParts>(),
                                             zeros<T, 2 * kParts>()};
      for (int n = m; n < order; ++n) {
        S3Q_UNROLL
        for (int half = 0; half < 2; ++half) {
          const Field<W, T> field =
              field_at<kParts, T>(place(n, m) + c * channel_stride + half, channel_stride);
          S3Q_UNROLL
          for (int sum = 0; sum < kSums; ++sum) add_product(terms[n][sum], field, &sums[sum][half * kParts]);
        }
      }
      S3Q_UNROLL
      for (int part = 0; part < kParts; ++part) {
        const auto mode = [&](Sum sum) S3Q_INLINE_LAMBDA {
          return Complex<T>{sums[sum][part], sums[sum][kParts + part]} * T(harmonics.diagonal[m]);
        };
        const Complex<T> across = mode(kTurning) * lower * T(m * 1.0);
        const T along = (mode(kTilting) * power).re;
        gradient[0][c + part] += across.re;
        gradient[1][c + part] += -across.im;
        gradient[2][c + part] += along;
        outward[c + part] +=
            (mode(kStretching) * power - across * direction.across).re - along * direction.along;
      }
    }
  }
  return {gradient[0] + outward * direction.across.re, gradient[1] + outward * direction.across.im,
          gradient[2] + outward * direction.along};
}

}  // namespace s3q::math
