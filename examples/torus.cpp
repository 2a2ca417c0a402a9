// A conducting torus at potential 1, and the Stokes drag on a thin one that moves along its axis.
#include <numbers>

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

// Over 4πε.
double capacitance(const s3q::Scene& scene) {
  const std::vector<s3q::Node> nodes = scene.nodes();
  const s3q::SurfaceOperator single(scene, s3q::Kernel::laplace_single(), {.tolerance = 1e-12});
  const std::vector<double> density = example::solve<double>(
      [&](auto in, auto out) { single.apply(in, out); }, std::vector(nodes.size(), 1.0), 1e-13);
  double charge = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) charge += nodes[i].weight * density[i];
  return charge / (4 * kPi);
}

}  // namespace

int main() {
  // The sum of the series in toroidal functions.
  const bool capacitance_holds =
      example::check("capacitance", capacitance(torus(2, 1)), 2.43167041245346, 1e-10);

  const s3q::Scene ring = torus(1, 0.1);
  const s3q::SurfaceOperator stokeslet(ring, s3q::Kernel::stokes_single(), {.tolerance = 1e-12});
  const double drag_of_sphere = 6 * kPi * 1.1;  // of the ring's outer radius
  const bool drag_holds =
      example::check("drag", example::drag(ring, stokeslet, 2, 1e-12) / drag_of_sphere, 0.784307911877, 1e-9);
  return capacitance_holds && drag_holds ? 0 : 1;
}
