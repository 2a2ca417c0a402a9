// Ring integrals by the azimuthal singularity swap, for the nodes of either polar rule.
#pragma once

#include "kernels/math/panels/polar_swap.hpp"
#include "kernels/math/pde/traits.hpp"
#include "kernels/math/rings/angular_integrals.hpp"
#include "kernels/math/rules/rules_view.hpp"

namespace s3q::math {

// The weighted ring integrals of a pair so far.
template <class T, int Count>
struct RingTotals {
  Channels<T, Count> value = zeros<T, Count>();
  T magnitude{0.0};  // of all terms, which bounds what cancellation can cost
  unsigned routes = 0;

  S3Q_INLINE void add(const Channels<T, Count>& term) {
    value += term;
    S3Q_UNROLL
    for (int c = 0; c < Count; ++c) magnitude += abs(term[c]);
  }
};

template <class Kernel, class T>
using TotalsOf = RingTotals<T, Kernel::kTraits.outputs>;

// Integrates a density over one group of rings. RingModeIntegrals takes its place where there is no density.
template <class Kernel, class T>
struct RingSwap {
  static constexpr bool kHasPoles = Kernel::kTraits.power > 1;
  static constexpr int kInputs = Kernel::kTraits.inputs;

  Ring<T> ring;
  RingDistance<T> distance;
  RingModes modes;
  const ModeStep* steps;

  S3Q_INLINE RingSwap(const Ring<T>& rings, const RingModes& density, const ModeStep* table)
      : ring(rings), distance(ring_distance(rings)), modes(density), steps(table) {}

  // With the true poles, unless others are given. They come after the recurrence, which needs the registers.
  S3Q_INLINE void add_forward(const T& ratio, const FirstMoment<T>& first, int last_mode,
                              TotalsOf<Kernel, T>& totals, const Poles<T>* poles = nullptr) const {
    const auto recur = [&](int more, auto& sums)
                           S3Q_INLINE_LAMBDA { recur_forward(ratio, first, last_mode + more, steps, sums); };
    totals.add(integral(recur, poles) * (4.0 * distance.inverse_farthest));
  }

  S3Q_INLINE void add_backward(const T& elliptic_k, const ModeChoice& choice,
                               TotalsOf<Kernel, T>& totals) const {
    T first(1.0);
    const auto recur = [&](int more, auto& sums) S3Q_INLINE_LAMBDA {
      first = recur_backward(distance.ratio, choice.backward_start, choice.last_mode + more, steps, sums);
    };
    const auto value = integral(recur, nullptr);
    totals.add(value * (4.0 * distance.inverse_farthest * elliptic_k * reciprocal(first)));
  }

  // recur(more, sums) runs the recurrence, so many modes past the last.
  template <class Recur>
  S3Q_INLINE OutputOf<Kernel, T> integral(const Recur& recur, const Poles<T>* given) const {
    if constexpr (Kernel::kTraits.is_tensor()) {
      AngularIntegrals<T> sums[kInputs];
      const auto take = [&](int k, const AngularIntegrals<T>& mode) S3Q_INLINE_LAMBDA {
        S3Q_UNROLL
        for (int c = 0; c < kInputs; ++c) {
          const Complex<T> coefficient = modes.template turned<T>(k, c);
          sums[c].add(mode, coefficient.re, -coefficient.im);
        }
      };
      NeighbouringModes<T, decltype(take)> neighbours(distance, steps, take);
      recur(1, neighbours);
      const Poles<T> poles = given != nullptr ? *given : poles_at_nodes(ring);
      auto value = zeros<T, kTensorChannels>();
      for (int c = 0; c < kInputs; ++c) value += Kernel::column(ring, poles, c, sums[c]);
      return value;
    } else {
      ModeSums<T, kInputs> sums(modes, steps);
      recur(0, sums);
      return Kernel::ring(ring, distance, given != nullptr ? *given : poles_at_nodes(ring), sums);
    }
  }
};

// At Gauss-Legendre nodes. The group runs forward if all of it can, else backward if that is not too
// long, and else each ring takes its own way.
template <class Rings, class Totals>
S3Q_INLINE void add_gauss_rings(const Rings& rings, const ModeChoice* choices, Totals& totals) {
  using T = decltype(rings.distance.ratio);
  const RingDistance<T>& distance = rings.distance;
  const T logarithm = log(distance.complement);
  const T k = elliptic_k(distance.complement).at(logarithm);
  const ModeChoice* choice = choices + ratio_bin(group_min(distance.ratio));
  const T zero(0.0);
  const T limit(choice->forward_limit);
  const auto unstable = limit < distance.ratio;
  const bool any_unstable = group_any(unstable);
  T backward_k = k;
  if (!any_unstable || !choice->backward_is_cheap) {
    const FirstMoment<T> first =
        first_moment(distance.ratio, k, elliptic_e(distance.complement).at(logarithm));
    rings.add_forward(min(distance.ratio, limit),
                      {select(unstable, zero, first.u), select(unstable, zero, first.v)}, choice->last_mode,
                      totals);
    totals.routes |= kAzimuthalForwardRoute;
    if (!any_unstable) return;
    backward_k = select(unstable, k, zero);
    choice = choices + ratio_bin(choice->forward_limit);
  }
  rings.add_backward(backward_k, *choice, totals);
  totals.routes |= kAzimuthalBackwardRoute;
}

// At the nodes of the polar swap. The smooth and the logarithmic part of the moments obey the same
// recurrence. The smooth part meets the swapped poles; the other vanishes at the root and cancels
// the true ones.
template <class Rings, class Totals>
S3Q_INLINE void add_swapped_rings(const Rings& rings, const PanelRule& rule, const PolarMoments& moments,
                                  int node, int last_mode, Totals& totals) {
  using T = decltype(rings.distance.ratio);
  const SwappedRing<T> swapped = swap_ring(rule, moments, node, rings.ring, rings.distance.inverse_farthest);
  const T& ratio = rings.distance.ratio;
  const T& logarithm = swapped.log_complement;
  const LogSplit<T> k = elliptic_k(rings.distance.complement);
  const LogSplit<T> e = elliptic_e(rings.distance.complement);
  if constexpr (Rings::kHasPoles) {
    rings.add_forward(ratio, first_moment(ratio, k.smooth, e.smooth), last_mode, totals, &swapped.poles);
    rings.add_forward(ratio, first_moment(ratio, -logarithm * k.logarithmic, -logarithm * e.logarithmic),
                      last_mode, totals);
  } else {  // one pass serves both parts
    rings.add_forward(ratio, first_moment(ratio, k.at(logarithm), e.at(logarithm)), last_mode, totals);
  }
  totals.routes |= kAzimuthalForwardRoute | moments.route;
}

}  // namespace s3q::math
