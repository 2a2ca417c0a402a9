// Moves an expansion to another centre: turn the shift onto the z axis, shift along it, and turn back.
//
// Along the axis each m keeps to itself, with a matrix from degree n to degree l. By Gegenbauer's addition
// theorem, its column n = m is √C(l + m, 2m) F_l(d) / dᵐ, with S for F from outgoing to incoming, and R
// otherwise. The other columns follow because the shift commutes with ∂/∂z (Gumerov and Duraiswami, SIAM J.
// Sci. Comput. 25, 1344, 2004):
//   e_(n+1) U_l(n+1) = e_(l+1) U_(l+1)n + κ² (μ_n U_l(n-1) - μ_l U_(l-1)n)        from S,
//   e_(n+1) V_l(n+1) = e_l V_(l-1)n + κ² (μ_n V_l(n-1) - μ_(l+1) V_(l+1)n)        from R,
// with e_n = √(n² - m²) and μ_n = e_n / (4n² - 1). They are stable for l ≥ n, and symmetry gives the rest:
//   U_nl = U_ln,   V_nl = V_ln Π_(n < j ≤ l) -κ² / (4j² - 1).
#pragma once

#include "kernels/math/expansions/rotation.hpp"

namespace s3q::math {

// With d the shift along z, their matrices are V(-d), (-1)^(l - m) U(d), and the transpose of V(d).
enum Shift {
  kGather,
  kCross,
  kScatter,
  kShiftCount
};  // outgoing to outgoing, to incoming; incoming to incoming

// Of κ times the scale of an expansion that is translated. Past it, kMaxOrder leaves too few degrees for the
// digits.
constexpr double kLargestPhase = 32;

template <class T>
struct ShiftGeometry {
  Channels<T, 3> offset;  // the new centre less the old
  T from_scale, to_scale;
};

// The numbers of scratch that a translation takes, for orders up to this. It starts with the coefficients, as
// [part][coefficient_count(order)].
S3Q_INLINE constexpr int translation_numbers(int order, int parts) {
  constexpr int kVectors = 10;  // the ones of AxialShift
  return parts * (coefficient_count(order) + kVectors * order) + Rotation<double, 1>::numbers(order);
}

// The step along the axis, with lengths in a unit that keeps its entries within range.
template <Wave W, bool Crosses, class T, int Stride>
class AxialShift {
 public:
  static constexpr int kParts = kPartsOf<W>;
  using Number = Field<W, T>;

  S3Q_INLINE AxialShift(const HarmonicsView& harmonics, int from_order, int to_order,
                        Scratch<T, Stride> scratch)
      : harmonics_(harmonics),
        from_(from_order),
        to_(to_order),
        order_(max(from_, to_)),
        in_(scratch),
        out_(scratch.from(2 * kParts * order_)),
        radial_(scratch.from(4 * kParts * order_)),
        columns_(scratch.from(6 * kParts * order_)) {}

  S3Q_INLINE void set_distance(const T& distance, const T& unit, Wavenumber wavenumber) {
    squared_ = squared_phase<W>(unit, wavenumber);
    ratio_ = Crosses ? unit / distance : distance / unit;
    if constexpr (Crosses) {
      OutgoingRun<W, T> run(unit, distance, wavenumber);
      for (int l = 0; l < from_ + to_; ++l, run.next()) radial_.set_field(l, run.value);
    } else {
      for_each_regular<W>(distance, wavenumber, kLargestPhase, from_ + to_,
                          [&](int l, const Regular<W, T>& value)
                              S3Q_INLINE_LAMBDA { radial_.set_field(l, widened<kParts>(value)); });
    }
  }

  // In place, on the coefficients of all parts.
  S3Q_INLINE void apply(Shift shift, Scratch<T, Stride> coefficients) const {
    const int count = coefficient_count(order_);
    T power(1.0);
    for (int m = 0; m < to_; ++m, power = power * ratio_) {
      // Calls copy(place in a vector, place among the coefficients).
      const auto for_degrees = [&](int end, const auto& copy) S3Q_INLINE_LAMBDA {
        for (int n = m; n < end; ++n) {
          S3Q_UNROLL
          for (int i = 0; i < 2 * kParts; ++i)
            copy(2 * kParts * n + i, i % kParts * count + coefficient_index(n, m) + i / kParts, n);
        }
      };
      for_degrees(from_,
                  [&](int to, int from, int /*n*/) S3Q_INLINE_LAMBDA { in_.set(to, coefficients[from]); });
      multiply_mode(shift, m, power);
      for_degrees(to_, [&](int from, int to, int l) S3Q_INLINE_LAMBDA {
        coefficients.set(to, Crosses && (l - m) % 2 != 0 ? -out_[from] : out_[from]);
      });
    }
  }

 private:
  S3Q_INLINE void multiply_mode(Shift shift, int m, const T& power) const {
    if constexpr (W == Wave::kNone && Crosses) {
      // With the distance as the unit, every pair has the same matrix.
      const std::int64_t order = harmonics_.order;
      const SharedMatrix matrix{harmonics_.laplace_shifts + (m * order + m) * order + m, to_ - m, from_ - m,
                                harmonics_.order};
      for (int half = 0; half < 2; ++half)
        multiply<2>(matrix, in_.from(2 * m + half), out_.from(2 * m + half));
    } else {
      const AxialStep* steps = harmonics_.axial + static_cast<std::int64_t>(2 * m) * harmonics_.order;
      for (int i = 2 * m; i < 2 * to_; ++i) out_.set_field(i, zeros<T, kParts>());
      if (m < from_) start_column(steps, m, power);
      for (int n = m; n < min(from_, to_); ++n) {
        if (n > m) next_column(steps, m, n - 1);
        add_column(shift, n, column(n - m));
      }
    }
  }

  // The last two take turns.
  S3Q_INLINE Scratch<T, Stride> column(int index) const {
    return columns_.from(index % 2 * 2 * kParts * order_);
  }
  // Each column is one row shorter than the one before.
  S3Q_INLINE int rows_of(int n) const { return from_ + to_ - 1 - n; }

  S3Q_INLINE void start_column(const AxialStep* steps, int m, const T& crossing_power) const {
    T power = Crosses ? crossing_power : T(1.0);
    for (int l = m; l < rows_of(m); ++l) {
      column(0).set_field(l, radial_.template field<kParts>(l) * (power * steps[l].binomial));
      column(1).set_field(l, zeros<T, kParts>());
      if constexpr (!Crosses) power = power * ratio_;
    }
  }

  // From column n, in the place of the one before it.
  S3Q_INLINE void next_column(const AxialStep* steps, int m, int n) const {
    const Scratch<T, Stride> last = column(n - m);
    const Scratch<T, Stride> next = column(n - m + 1);
    const double inverse = 1 / steps[n + 1].root;
    const Regular<W, T> wave = squared_ * T(inverse);
    const Regular<W, T> lag = wave * T(steps[n].reduced);
    for (int l = n + 1; l < rows_of(n + 1); ++l) {
      const int main = Crosses ? l + 1 : l - 1;
      Number entry = last.template field<kParts>(main) * T(steps[Crosses ? l + 1 : l].root * inverse);
      if constexpr (W != Wave::kNone) {
        entry += times(next.template field<kParts>(l), lag);
        entry +=
            times(last.template field<kParts>(2 * l - main), wave * T(-steps[Crosses ? l : l + 1].reduced));
      }
      next.set_field(l, entry);
    }
  }

  // Column n from the diagonal down, and its mirror image, which is row n.
  S3Q_INLINE void add_column(Shift shift, int n, Scratch<T, Stride> entries) const {
    const auto mirrored = [&](const Regular<W, T>& factor, int l) S3Q_INLINE_LAMBDA {
      return times(factor, squared_ * T(-1 / (4.0 * l * l - 1)));
    };
    Number sums[2] = {out_.template field<kParts>(2 * n), out_.template field<kParts>(2 * n + 1)};
    Regular<W, T> factor = regular_one<W, T>();
    for (int l = n; l < from_; ++l) {
      Number entry = entries.template field<kParts>(l);
      if (!Crosses && shift == kGather && l > n) entry = times(entry, factor = mirrored(factor, l));
      S3Q_UNROLL
      for (int half = 0; half < 2; ++half)
        add_product(entry, in_.template field<kParts>(2 * l + half), sums[half].value);
    }
    for (int half = 0; half < 2; ++half) out_.set_field(2 * n + half, sums[half]);

    const Number given[2] = {in_.template field<kParts>(2 * n), in_.template field<kParts>(2 * n + 1)};
    for (int l = n + 1; l < to_; ++l) {
      Number entry = entries.template field<kParts>(l);
      if (!Crosses && shift == kScatter) entry = times(entry, factor = mirrored(factor, l));
      S3Q_UNROLL
      for (int half = 0; half < 2; ++half) {
        Number sum = out_.template field<kParts>(2 * l + half);
        add_product(entry, given[half], sum.value);
        out_.set_field(2 * l + half, sum);
      }
    }
  }

  const HarmonicsView& harmonics_;
  int from_, to_, order_;
  Scratch<T, Stride> in_, out_;  // [degree][re, im][part]
  Scratch<T, Stride> radial_, columns_;
  Regular<W, T> squared_ = regular_one<W, T>();
  T ratio_ = T(0.0);
};

// In place, on the start of the scratch, which is laid out for the larger of the two orders.
template <Wave W, bool Crosses, class T, int Stride>
S3Q_INLINE void translate(const HarmonicsView& harmonics, Shift shift, const ShiftGeometry<T>& geometry,
                          Wavenumber wavenumber, int from_order, int to_order, Scratch<T, Stride> scratch) {
  const int order = max(from_order, to_order);
  const int count = coefficient_count(order);
  const Turns<T> turns = turns_onto_axis(geometry.offset * T(shift == kGather ? -1.0 : 1.0));
  T unit = shift == kGather ? geometry.to_scale : shift == kScatter ? geometry.from_scale : turns.length;
  if (Crosses && W != Wave::kNone && wavenumber.modulus() > 0)
    unit = min(unit, T(2 * kLargestPhase / wavenumber.modulus()));
  const Scratch<T, Stride> spare = scratch.from(kPartsOf<W> * count);
  const Rotation<T, Stride> rotation(harmonics, turns, order, spare);

  const T from_ratio = geometry.from_scale / unit;
  T scale = from_ratio;
  for (int n = 0; n < from_order; ++n, scale = scale * from_ratio) {
    for (int part = 0; part < kPartsOf<W>; ++part)
      rotation.onto_axis(n, scale, scratch.from(part * count + coefficient_index(n, 0)));
  }
  AxialShift<W, Crosses, T, Stride> axial(harmonics, from_order, to_order,
                                          spare.from(rotation.numbers(order)));
  axial.set_distance(turns.length, unit, wavenumber);
  axial.apply(shift, scratch);
  const T to_ratio = geometry.to_scale / unit;
  scale = T(1.0);
  for (int n = 0; n < to_order; ++n, scale = scale * to_ratio) {
    for (int part = 0; part < kPartsOf<W>; ++part)
      rotation.back(n, scale, scratch.from(part * count + coefficient_index(n, 0)));
  }
}

}  // namespace s3q::math
