#include "host/near/near_pair.hpp"

#include <cmath>
#include <limits>

#include "host/support/fail.hpp"

namespace s3q::host {
namespace {

// The closest point of the curve, from an angle that is already good to rounding.
CurvePoint foot_of(const Profile& profile, const Extended& target, long double theta) {
  const CurvePoint first = profile.at(theta);
  return profile.at(theta + ((target - first.position) / first.slope).re);
}

}  // namespace

Probes probes_for(const QuadratureRules& rules, const math::NearPair& pair) {
  const auto& [target, root, index, body_index, patch] = pair;
  const math::BodyRecord& body = rules.bodies[body_index];
  constexpr double kRootDoubt = 2;  // the root's distance is itself good to a few roundings
  constexpr double kContactRoundings = 16;
  const double contact_distance =
      kContactRoundings * math::kEpsilon * body.coordinate_bound;  // within it is on the surface
  Probes probes{{{{{target.meridian, {0, 0}}, target.phase, root.theta}}}, 1};
  if (root.distance > kRootDoubt * contact_distance) return probes;
  const Profile& profile = *rules.of_surfaces[body.surface].budget.profile;
  const CurvePoint foot = foot_of(profile, extended(target.meridian), root.theta.re);
  if (modulus(extended(target.meridian) - foot.position) > contact_distance) return probes;

  Side side = rules.spec.options.side;
  if (rules.spec.traits.length_power() == 1) side = Side::kExterior;  // a single layer is continuous
  if (side == Side::kNone) {
    fail(ErrorCode::kTargetOnSurface, "target ", index, " lies on the surface, where ",
         rules.spec.result_name(),
         " jumps; name a side (exterior, interior or principal) with Options::side");
  }
  // Just far enough that neither the swap's root nor the foot can round to the other side.
  const long double offset = 8 * math::kEpsilon * profile.size() +
                             64 * std::numeric_limits<long double>::epsilon() * profile.extent();
  const Extended outward = foot.slope * Extended{0, -offset / modulus(foot.slope)};
  probes.count = side == Side::kPrincipal ? 2 : 1;
  for (int i = 0; i < probes.count; ++i) {
    Extended moved = side == Side::kInterior || i == 1 ? foot.position - outward : foot.position + outward;
    moved.im = std::abs(moved.im);
    probes.targets[i] = {precise(moved), target.phase, {root.theta.re, 0}};
  }
  return probes;
}

}  // namespace s3q::host
