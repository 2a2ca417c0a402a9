// The SIMD number type: two registers that move together. The recurrences are chains of dependent
// operations, and a second chain fills the processor's pipelines while the first waits.
#pragma once

#include <bit>
#include <numbers>
#include <xsimd/xsimd.hpp>

#include "kernels/math/numbers/numbers.hpp"

namespace s3q::math {

template <class Arch>
struct PackMask {
  xsimd::batch_bool<double, Arch> low, high;

  friend S3Q_INLINE bool any(const PackMask& m) { return xsimd::any(m.low || m.high); }
  friend S3Q_INLINE bool all(const PackMask& m) { return xsimd::all(m.low && m.high); }
  friend S3Q_INLINE bool group_any(const PackMask& m) { return any(m); }
};

template <class Arch>
struct Pack {
  using Batch = xsimd::batch<double, Arch>;
  using Mask = PackMask<Arch>;
  // Arithmetic goes straight to the compiler's vectors. Through xsimd's classes it builds far more slowly.
  using Register = typename Batch::register_type;
  Register low, high;

  Pack() = default;
  // NOLINTNEXTLINE(google-explicit-constructor): formulas mix constants and packs freely
  S3Q_INLINE Pack(double value) : low(value - Register{}), high(low) {}
  S3Q_INLINE Pack(Register first, Register second) : low(first), high(second) {}
  S3Q_INLINE void operator+=(Pack b) { low += b.low, high += b.high; }

  // clang-format off
  friend S3Q_INLINE Pack operator-(Pack a) { return {-a.low, -a.high}; }
  friend S3Q_INLINE Pack operator+(Pack a, Pack b) { return {a.low + b.low, a.high + b.high}; }
  friend S3Q_INLINE Pack operator-(Pack a, Pack b) { return {a.low - b.low, a.high - b.high}; }
  friend S3Q_INLINE Pack operator*(Pack a, Pack b) { return {a.low * b.low, a.high * b.high}; }
  friend S3Q_INLINE Pack operator/(Pack a, Pack b) { return {a.low / b.low, a.high / b.high}; }
  friend S3Q_INLINE Mask operator<(Pack a, Pack b) { return {Batch(a.low) < Batch(b.low), Batch(a.high) < Batch(b.high)}; }
  friend S3Q_INLINE Pack min(Pack a, Pack b) { return {xsimd::min(Batch(a.low), Batch(b.low)), xsimd::min(Batch(a.high), Batch(b.high))}; }
  friend S3Q_INLINE Pack max(Pack a, Pack b) { return {xsimd::max(Batch(a.low), Batch(b.low)), xsimd::max(Batch(a.high), Batch(b.high))}; }
  friend S3Q_INLINE Pack abs(Pack a) { return {xsimd::abs(Batch(a.low)), xsimd::abs(Batch(a.high))}; }
  friend S3Q_INLINE Pack sqrt(Pack a) { return {xsimd::sqrt(Batch(a.low)), xsimd::sqrt(Batch(a.high))}; }
  friend S3Q_INLINE Pack atan2(Pack y, Pack x) { return {xsimd::atan2(Batch(y.low), Batch(x.low)), xsimd::atan2(Batch(y.high), Batch(x.high))}; }
  // clang-format on

  friend S3Q_INLINE Pack select(const Mask& which, Pack a, Pack b) {
    return {xsimd::select(which.low, Batch(a.low), Batch(b.low)),
            xsimd::select(which.high, Batch(a.high), Batch(b.high))};
  }

  // xsimd's log and exp convert between integers and doubles lane by lane, which is slow. The polynomials
  // here are Chebyshev fits. For a positive, normal x = 2^e f, log x = e log 2 + 2 artanh((f - 1) / (f + 1)).
  friend S3Q_INLINE Pack log(const Pack& x) {
    const Pack biased = (x * std::numbers::sqrt2).transformed([](const Bits& bits) {
      return bits >> kFractionBits | Bits(kTwoTo52Bits);
    });
    const Pack exponent = biased - (0x1p52 + kExponentBias);
    const Pack fraction = x * power_of_two(-exponent);
    const Pack ratio = (fraction - 1.0) * reciprocal(fraction + 1.0);
    const Pack y = ratio * ratio;
    return exponent * std::numbers::ln2 + ratio * polynomial(y, 2.0, 0.666666666666667, 0.3999999999989819,
                                                             0.28571428626570206, 0.2222221103781659,
                                                             0.18182896183483085, 0.15331487235865734,
                                                             0.14619343453512615);
  }

  // For |x| < 700. The reduction errs by no more than the rounding of x does.
  friend S3Q_INLINE Pack exp(const Pack& x) {
    const Pack exponent = nearest_integer(x * std::numbers::log2e);
    const Pack rest = x - exponent * std::numbers::ln2;
    return power_of_two(exponent) * polynomial(rest, 1.0, 1.0, 0.5000000000000001, 0.16666666666666669,
                                               0.04166666666662413, 0.008333333333330006,
                                               0.0013888888917212188, 0.00019841269863250495,
                                               2.4801521298328772e-05, 2.755726821061043e-06,
                                               2.762008731597295e-07, 2.5100489180890874e-08);
  }

  // For x >= 0. xsimd's sincos calls helpers that the linker would share between instruction sets, and
  // takes pains over large arguments whose last digits mean nothing here.
  friend S3Q_INLINE Complex<Pack> unit_phase(const Pack& x) {
    constexpr double kLastWithFraction = 0x1p50;
    const Pack half_turns = min(x * (1 / kPi), Pack(kLastWithFraction));
    const Pack whole = nearest_integer(half_turns);
    const Pack parity = whole - 2.0 * nearest_integer(0.5 * whole);
    const Pack sign = 1.0 - 2.0 * parity * parity;
    const Pack rest = half_turns - whole;
    const Pack y = rest * rest;
    // Chebyshev fits of cos πt and sin(πt) / t in t², for |t| <= ½.
    return {sign * polynomial(y, 1.0, -4.934802200544676, 4.058712126416497, -1.335262768843447,
                              0.23533063012953284, -0.025806888737002202, 0.0019295562724817132,
                              -0.00010456655338748738, 4.149564353942586e-06),
            sign * rest *
                polynomial(y, 3.141592653589793, -5.167712780049969, 2.5501640398773007, -0.5992645293189447,
                           0.0821458865731029, -0.007370430505916944, 0.0004662998161898394,
                           -2.1903497074626018e-05, 7.697826768224191e-07)};
  }

  friend S3Q_INLINE double group_min(const Pack& a) {
#ifdef __AVX512F__
    return _mm512_reduce_min_pd(xsimd::min(Batch(a.low), Batch(a.high)));
#else
    double lanes[Batch::size];
    xsimd::min(Batch(a.low), Batch(a.high)).store_unaligned(lanes);
    double least = lanes[0];
    for (const double lane : lanes) least = lane < least ? lane : least;
    return least;
#endif
  }

  // AVX-512 has 14-bit estimates over the whole range of doubles. Refining one is faster than dividing.
  friend S3Q_INLINE Pack inverse_root(const Pack& x) {
#ifdef __AVX512F__
    const Pack estimate{_mm512_rsqrt14_pd(x.low), _mm512_rsqrt14_pd(x.high)};
    const Pack residual = 1.0 - x * estimate * estimate;
    return estimate + estimate * residual * polynomial(residual, 1.0 / 2, 3.0 / 8, 5.0 / 16);
#else
    return 1.0 / sqrt(x);
#endif
  }

  friend S3Q_INLINE Pack reciprocal(const Pack& x) {
#ifdef __AVX512F__
    const Pack estimate{_mm512_rcp14_pd(x.low), _mm512_rcp14_pd(x.high)};
    const Pack residual = 1.0 - x * estimate;
    const Pack better = estimate + estimate * residual;
    return better + better * (residual * residual);
#else
    return 1.0 / x;
#endif
  }

 private:
  using Bits = xsimd::batch<std::uint64_t, Arch>;
  static constexpr int kFractionBits = 52;
  static constexpr double kExponentBias = 1023;
  static constexpr std::uint64_t kTwoTo52Bits = std::uint64_t{1023 + kFractionBits} << kFractionBits;

  template <class Change>
  S3Q_INLINE Pack transformed(const Change& change) const {
    const auto apply = [&](Register half) {
      return std::bit_cast<Register>(change(std::bit_cast<Bits>(half)));
    };
    return {apply(low), apply(high)};
  }

  // Of a whole number, which beside 2^52 lands in the lowest bits.
  static S3Q_INLINE Pack power_of_two(const Pack& exponent) {
    return (exponent + (0x1p52 + kExponentBias)).transformed([](const Bits& bits) {
      return bits << kFractionBits;
    });
  }

  static S3Q_INLINE Pack nearest_integer(const Pack& x) {
    constexpr double kNoFraction = 0x1.8p52;
    return (x + kNoFraction) - kNoFraction;
  }
};

template <class Arch>
struct Lanes<Pack<Arch>> {
  using Scalar = double;
  using Batch = typename Pack<Arch>::Batch;
  static constexpr int kWidth = 2 * Batch::size;

  static S3Q_INLINE Pack<Arch> load(const double* from) {
    return {Batch::load_unaligned(from), Batch::load_unaligned(from + Batch::size)};
  }

  static S3Q_INLINE void store(double* to, const Pack<Arch>& value) {
    Batch(value.low).store_unaligned(to);
    Batch(value.high).store_unaligned(to + Batch::size);
  }
};

}  // namespace s3q::math
