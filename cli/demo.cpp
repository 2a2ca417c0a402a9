// The paper's last experiment: the Stokes double layer of a constant on a peanut, which is -1 inside and 0
// outside.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <iomanip>
#include <numbers>
#include <random>

#include "cli/commands.hpp"
#include "s3q/s3q.hpp"

namespace s3q::cli {
namespace {

constexpr double kAmplitude = 2.2;
constexpr Grid kGrid{.polar_nodes = 320, .azimuthal_nodes = 180};
constexpr int kTargets = 50'000;
constexpr double kClosest = 1e-12;
constexpr double kFarthest = 1e-1;

struct Targets {
  std::vector<double> points, exact;
};

// The peanut is star-shaped, so a point is inside if it is drawn towards the centre.
Targets close_targets() {
  std::mt19937_64 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same targets every time
  std::uniform_real_distribution<double> uniform;
  Targets targets;
  for (int i = 0; i < kTargets; ++i) {
    const double theta = std::numbers::pi * uniform(random);
    const double phi = 2 * std::numbers::pi * uniform(random);
    const double offset = kClosest * std::pow(kFarthest / kClosest, uniform(random));
    const bool inside = i % 2 == 0;
    const double distance = kAmplitude + std::cos(2 * theta) + (inside ? -offset : offset);
    const double radius = distance * std::sin(theta);
    targets.points.insert(targets.points.end(),
                          {radius * std::cos(phi), radius * std::sin(phi), distance * std::cos(theta)});
    targets.exact.insert(targets.exact.end(), 3, inside ? -1.0 : 0.0);
  }
  return targets;
}

}  // namespace

void run_demo(std::ostream& out) {
  Scene scene;
  scene.add(Surface(Shape::peanut(kAmplitude), kGrid));
  const std::vector<double> density(3 * scene.node_count(), 1.0);
  const Targets targets = close_targets();
  out << "The stresslet identity on a peanut with " << kGrid.polar_nodes << " by " << kGrid.azimuthal_nodes
      << " nodes, at " << kTargets << " targets from " << kClosest << " to " << kFarthest
      << " away on both sides.\n\n"
      << "tolerance  largest error  targets a second  panels a target  back end\n";
  for (const double tolerance : {1e-3, 1e-6, 1e-9, 1e-12}) {
    std::vector<double> velocity(targets.exact.size());
    const auto start = std::chrono::steady_clock::now();
    Plan plan(scene, Kernel::stokes_double(), {.tolerance = tolerance});
    plan.set_targets(targets.points);
    const Report report = plan.evaluate(density, velocity);
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    double error = 0;
    for (std::size_t i = 0; i < velocity.size(); ++i)
      error = std::max(error, std::abs(velocity[i] - targets.exact[i]));
    out << std::scientific << std::setprecision(0) << std::setw(9) << tolerance << std::setprecision(1)
        << std::setw(15) << error << std::fixed << std::setprecision(0) << std::setw(18)
        << kTargets / elapsed.count() << std::setprecision(1) << std::setw(17)
        << static_cast<double>(report.panels) / kTargets << "  "
        << (report.backend == Backend::kCuda ? "cuda" : "cpu") << std::endl;
    if (error > tolerance) throw Error(ErrorCode::kToleranceUnreachable, "the demo missed its tolerance");
  }
}

}  // namespace s3q::cli
