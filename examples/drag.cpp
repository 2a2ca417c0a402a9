// The Stokes drag on a 1:3 spheroid, along and across its axis, against Oberbeck's formulas.
#include <numbers>

#include "examples/rigid_motion.hpp"

int main() {
  constexpr double kAcross = 1, kAlong = 3, kPi = std::numbers::pi;
  s3q::Scene scene;
  scene.add(s3q::Surface(s3q::Shape::spheroid(kAcross, kAlong), {.polar_nodes = 48, .azimuthal_nodes = 8}));
  const s3q::SurfaceOperator stokeslet(scene, s3q::Kernel::stokes_single(), {.tolerance = 1e-12});

  const double e = std::sqrt(1 - kAcross * kAcross / (kAlong * kAlong));
  const double logarithm = 2 * std::atanh(e);
  const double along = 16 * kPi * kAlong * e * e * e / ((1 + e * e) * logarithm - 2 * e);
  const double across = 32 * kPi * kAlong * e * e * e / ((3 * e * e - 1) * logarithm + 2 * e);
  const bool along_holds =
      example::check("drag along the axis", example::drag(scene, stokeslet, 2, 1e-11), along, 1e-9);
  const bool across_holds =
      example::check("drag across it", example::drag(scene, stokeslet, 0, 1e-11), across, 1e-9);
  return along_holds && across_holds ? 0 : 1;
}
