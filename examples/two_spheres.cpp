// Two unit spheres, 0.01 apart, that move together along their line of centres.
#include <numbers>

#include "examples/rigid_motion.hpp"

namespace {

// Stimson and Jeffery (1926): the drag on each, over that on a sphere alone. The centres are at ±cosh α.
double drag_factor(double alpha) {
  constexpr double kVanished = 50;  // the terms fall as exp(-2nα)
  double sum = 0;
  for (double n = 1; 2 * n * alpha < kVanished; ++n) {
    const double odd = 2 * n + 1;
    const double ratio = (4 * std::pow(std::sinh(odd * alpha / 2), 2) - std::pow(odd * std::sinh(alpha), 2)) /
                         (2 * std::sinh(odd * alpha) + odd * std::sinh(2 * alpha));
    sum += n * (n + 1) / ((odd - 2) * (odd + 2)) * (1 - ratio);
  }
  return 4.0 / 3 * std::sinh(alpha) * sum;
}

}  // namespace

int main() {
  constexpr double kHeight = 1.005;
  const s3q::Surface sphere(s3q::Shape::spheroid(1, 1), {.polar_nodes = 48, .azimuthal_nodes = 4});
  s3q::Scene scene;
  for (const double z : {-kHeight, kHeight}) scene.add(sphere, {.center = {0, 0, z}});
  const s3q::SurfaceOperator stokeslet(scene, s3q::Kernel::stokes_single(), {.tolerance = 1e-11});
  const double known = 6 * std::numbers::pi * drag_factor(std::acosh(kHeight));
  return example::check("drag on each", example::drag(scene, stokeslet, 2, 1e-9) / 2, known, 1e-7) ? 0 : 1;
}
