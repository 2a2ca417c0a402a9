#include "host/backend/sphere_map.hpp"

#include "host/backend/lone_body.hpp"
#include "host/near/mode_products.hpp"
#include "kernels/math/tables/shared_map.hpp"

namespace s3q::host {

void add_sphere_map(TargetEvaluator& evaluator, Stream stream, const QuadratureRules& rules, int surface,
                    BodySphere& sphere) {
  // Close to its sphere, an expansion amplifies the errors at the nodes up to about so many times. Far away
  // it does not, but there all the bodies add theirs.
  constexpr double kAmplification = 128;
  if (sphere.order == 0) return;
  const double allowed = kSphereShare * sphere.tolerance * rules.spec.traits.factor /
                         std::max(kAmplification, static_cast<double>(rules.bodies.size()));
  const double tolerance = std::max(allowed, kTightestLoneTolerance);
  const LoneBody body(evaluator, stream, rules, surface, tolerance, tolerance / allowed);
  const math::SurfaceRecord& record = body.surface();
  const std::int64_t columns =
      std::int64_t{sphere.sampled_modes} * ModeProducts(rules.spec.traits).list.components;
  sphere.map.resize(columns * record.patch_count * record.terms * sphere.order + math::kMapPadding);
  const auto set = [&](int /*thread*/, const math::NearPair& pair, const double* moments) {
    for (std::int64_t term = 0; term < record.terms; ++term) {
      for (std::int64_t column = 0; column < columns; ++column)
        sphere.map[((column * record.patch_count + pair.patch) * record.terms + term) * sphere.order +
                   pair.index] = moments[term * record.integral_columns + column];
    }
  };
  std::vector<math::Point> points;
  for (const math::SphereNode& node : sphere.nodes)
    points.push_back(math::Point{node.cosine, node.sine} * sphere.radius);
  body.sweep(points, {.near = SweepRequest::Near::kModeIntegrals, .visit = set});
}

}  // namespace s3q::host
