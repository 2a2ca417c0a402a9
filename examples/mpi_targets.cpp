// Splits the targets among MPI ranks: mpirun -n 2 mpi_targets. Each rank holds the whole scene and density.
#include <cmath>

#include "examples/mpi_program.hpp"

namespace {

constexpr int kTargets = 301;

// The targets lie on a spiral just outside the body.
std::vector<double> velocities(int first, int end) {
  s3q::Scene scene;
  scene.add(s3q::Surface(s3q::Shape::spheroid(1, 3), {.polar_nodes = 24, .azimuthal_nodes = 12}));
  std::vector<double> density;
  for (const s3q::Node& node : scene.nodes()) density.insert(density.end(), {1, node.position[2], 0});

  std::vector<double> points;
  for (int i = first; i < end; ++i) {
    const double theta = 3.0 * i / kTargets;
    const double radius = 1.001 * std::sin(theta);
    points.insert(points.end(), {radius * std::cos(i), radius * std::sin(i), 3.003 * std::cos(theta)});
  }
  s3q::Plan plan(scene, s3q::Kernel::stokes_single(), {.tolerance = 1e-10});
  plan.set_targets(points);
  std::vector<double> result(points.size());
  plan.evaluate(density, result);
  return result;
}

std::vector<double> run(const example::Rank& rank) {
  return rank.gather(velocities(rank.first(kTargets), rank.end(kTargets)), kTargets, 3);
}

}  // namespace

int main(int argc, char** argv) { example::run_on_ranks(argc, argv, run); }
