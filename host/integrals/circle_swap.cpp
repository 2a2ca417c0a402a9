#include "host/integrals/circle_swap.hpp"

#include "host/accuracy/azimuthal_predictors.hpp"
#include "host/support/fail.hpp"
#include "kernels/math/rules/ring_swap.hpp"

namespace s3q::host {
namespace {

// An output for each power.
struct InversePowers {
  static constexpr math::KernelTraits kTraits{"", math::Quantity::kValue, true, 1, 3,
                                              5,  math::Wave::kNone,      1};

  static math::Channels<double, 3> ring(const math::Ring<double>& /*ring*/,
                                        const math::RingDistance<double>& distance,
                                        const math::Poles<double>& /*poles*/,
                                        const math::ChannelSums<double, 1>& sums) {
    const math::Powers<double> powers = math::plain_integrals(distance, sums.even[0]);
    return {powers.first, powers.third, powers.fifth};
  }
};

}  // namespace

int exponent_of(Power power) {
  require(power >= Power::kHalf && power <= Power::kFiveHalves, "the power must be 1/2, 3/2 or 5/2");
  return 2 * static_cast<int>(power) + 1;
}

double CircleSwap::integral(const math::Ring<double>& ring, const math::RingModes& modes, int last_mode,
                            unsigned& routes) {
  constexpr double kHarmlessGrowth = 1.5;  // the logarithm of how far forward roundoff may grow
  constexpr double kNegligible = 42;       // and of how far a mode must fall to be dropped
  const math::RingDistance<double> distance = math::ring_distance(ring);
  const double rate = 2 * std::asinh(std::sqrt(distance.ratio));
  const bool forward = rate * last_mode <= kHarmlessGrowth;
  if (rate * last_mode > kNegligible) last_mode = static_cast<int>(kNegligible / rate) + 1;
  const int start = last_mode + 1 + (forward ? 0 : static_cast<int>(kNegligible / (2 * rate)));
  if (std::ssize(steps_) <= start) steps_ = mode_steps(2 * start);

  const math::RingSwap<InversePowers, double> swap(ring, modes, steps_.data());
  const double logarithm = std::log(distance.complement);
  const double k = math::elliptic_k(distance.complement).at(logarithm);
  math::TotalsOf<InversePowers, double> totals;
  if (forward) {
    const double e = math::elliptic_e(distance.complement).at(logarithm);
    swap.add_forward(distance.ratio, math::first_moment(distance.ratio, k, e), last_mode, totals);
  } else {
    swap.add_backward(k, {0, last_mode, start, true}, totals);
  }
  routes |= forward ? math::kAzimuthalForwardRoute : math::kAzimuthalBackwardRoute;
  double value = totals.value[exponent_ / 2];
  for (int power = 1; power < exponent_; power += 2) value /= distance.gap_squared;
  return value;
}

double CircleSwap::of_one(const math::Ring<double>& ring) {
  const double one = 1;
  const math::Point unturned{1, 0};
  unsigned routes = 0;
  return integral(ring, {&one, 0, 0, 0, &unturned}, 0, routes);
}

}  // namespace s3q::host
