// A conducting 1:3 spheroid at potential 1: its charge, from S[σ] = 1, and the field just off its tip.
#include <numbers>
#include <s3q/s3q.hpp>

#include "examples/conductor.hpp"

int main() {
  constexpr double kAcross = 1, kAlong = 3, kGap = 1e-6;
  s3q::Scene scene;
  scene.add(s3q::Surface(s3q::Shape::spheroid(kAcross, kAlong), {.polar_nodes = 56, .azimuthal_nodes = 4}));
  const example::Charge charge = example::charge_at_unit_potential(scene);

  s3q::Plan plan(scene, s3q::Kernel::laplace_single(), {.tolerance = 1e-9, .output = s3q::Output::kGradient});
  plan.set_targets(s3q::Vector3{0, 0, kAlong + kGap});
  s3q::Vector3 gradient{};
  plan.evaluate(charge.density, gradient);

  // Outside, the field is that of an even line of charge between the foci.
  const double focus = std::sqrt(kAlong * kAlong - kAcross * kAcross);
  const double strength = focus / std::atanh(focus / kAlong);
  const double field = strength / ((kAlong + kGap - focus) * (kAlong + kGap + focus));
  const bool capacitance_holds =
      example::check("capacitance", charge.total, 4 * std::numbers::pi * strength, 1e-9);
  const bool field_holds = example::check("field at the tip", -gradient[2], field, 1e-7);
  return capacitance_holds && field_holds ? 0 : 1;
}
