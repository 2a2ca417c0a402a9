// A conducting torus at potential 1, and the Stokes drag on a thin one that moves along its axis.
#include <numbers>

#include "examples/conductor.hpp"
#include "examples/rigid_motion.hpp"

namespace {

constexpr double kPi = std::numbers::pi;

// Both densities are the same all around the axis, so a few azimuths are enough.
s3q::Scene torus(double major_radius, double minor_radius) {
  s3q::Scene scene;
  scene.add(s3q::Surface(s3q::Shape::torus(major_radius, minor_radius),
                         {.polar_nodes = 24, .azimuthal_nodes = 4, .patches = 4}));
  return scene;
}

}  // namespace

int main() {
  // Over 4πε, against the sum of the series in toroidal functions.
  const double capacitance = example::charge_at_unit_potential(torus(2, 1)).total / (4 * kPi);
  const bool capacitance_holds = example::check("capacitance", capacitance, 2.43167041245346, 1e-10);

  const s3q::Scene ring = torus(1, 0.1);
  const s3q::SurfaceOperator stokeslet(ring, s3q::Kernel::stokes_single(), {.tolerance = 1e-12});
  const double drag_of_sphere = 6 * kPi * 1.1;  // of the ring's outer radius
  const bool drag_holds =
      example::check("drag", example::drag(ring, stokeslet, 2, 1e-12) / drag_of_sphere, 0.784307911877, 1e-9);
  return capacitance_holds && drag_holds ? 0 : 1;
}
