#include "host/accuracy/error_budget.hpp"

#include <algorithm>
#include <cmath>

namespace s3q::host {
namespace {

using math::kEpsilon;

// A body's share of the tolerance goes to the density's two tails, the modes a ring leaves out, and the
// few panels or patches that lie at their critical distance.
constexpr double kTruncationShares = 12;
// Only the bodies that a target is closest to add much roundoff.
constexpr double kRoundoffShares = 4;
constexpr double kClosestBodies = 4;

// The largest Im κR at which the cancellation exp(Im κR) of a decaying wave's split leaves room for the
// recurrences.
double split_limit(const ErrorBudget& budget) {
  constexpr double kHeadroom = 200;
  constexpr double kWidest = 10;  // beyond, the numerator has so many modes that the split does not pay
  constexpr double kNarrowest = 1;
  constexpr double kFarthestRing = 4;  // in extents; farther rings take the trapezoidal rule anyway
  const double affordable =
      std::clamp(std::log(budget.tolerance / (kHeadroom * kEpsilon)), kNarrowest, kWidest);
  return std::min(affordable, kFarthestRing * budget.wavenumber.decay * budget.profile->extent());
}

// About the largest ∫ |kernel| dS. It grows with the folds of a surface, which its area measures against
// that of its hull.
double kernel_gain(const math::KernelTraits& traits, const Profile& profile) {
  constexpr double kEdgeLogarithm = 6;  // of a derivative, at the least distance from a jump of its input
  const double hull_area = 4 * math::kPi * profile.size() * profile.circumradius();
  const double folds = std::max(1.0, profile.area() / hull_area);
  const double slenderness = 1 + std::log(profile.circumradius() / profile.size());
  if (traits.is_derivative())
    return folds * slenderness * kEdgeLogarithm * (traits.is_tensor() ? math::kVectorChannels : 1) /
           (traits.is_by_parts() ? std::min(1.0, profile.least_speed()) : 1.0);
  return folds * (traits.is_single_layer ? profile.size() * slenderness : 1.0) * (traits.is_scalar() ? 1 : 3);
}

void share_tolerance(ErrorBudget& budget, double bodies) {
  // Far below rounding there is nothing left to gain, and far above 1 the predictors do not hold.
  budget.truncation = std::clamp(budget.tolerance / (kTruncationShares * bodies), kEpsilon / 16, 1e-3);
  budget.roundoff = std::min(budget.tolerance / (kRoundoffShares * std::min(bodies, kClosestBodies)), 1e-3);

  budget.split_limit = split_limit(budget);
  budget.split_growth = budget.oscillating_growth() * std::cosh(budget.split_limit) +
                        (budget.traits.power == 1 ? 0 : budget.split_limit * std::sinh(budget.split_limit));
}

}  // namespace

ErrorBudget error_budget(const PlanSpec& spec, const BodyGroup& group, double input_scale) {
  ErrorBudget budget{};
  budget.profile = group.grid->profile.get();
  budget.traits = spec.traits;
  budget.samples_numerators = spec.samples_numerators();
  budget.wavenumber = spec.wavenumber * group.bodies.front()->unit;
  budget.tolerance = math::kHuge;
  for (const Body* body : group.bodies)
    budget.tolerance = std::min(budget.tolerance, spec.tolerance_on(*body) / input_scale);
  budget.gain = kernel_gain(spec.traits, *budget.profile);
  share_tolerance(budget, spec.sharers);
  return budget;
}

}  // namespace s3q::host
