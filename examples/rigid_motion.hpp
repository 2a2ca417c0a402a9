// Bodies that all move at one velocity through a fluid of viscosity 1. The force density f solves S[f] = U.
#pragma once

#include <s3q/s3q.hpp>

#include "examples/gmres.hpp"

namespace example {

// The force on all bodies together along a coordinate axis, when they move along it at unit speed.
inline double drag(const s3q::Scene& scene, const s3q::SurfaceOperator& stokeslet, int axis,
                   double tolerance) {
  const std::vector<s3q::Node> nodes = scene.nodes();
  std::vector<double> velocity(3 * nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) velocity[3 * i + axis] = 1;

  // A body's normal is a null vector of S. Adding n ∫ n · f on each body removes it.
  const auto apply = [&](std::span<const double> force, std::span<double> out) {
    stokeslet.apply(force, out);
    std::vector<double> fluxes(scene.body_count());
    for (std::size_t i = 0; i < force.size(); ++i) {
      const s3q::Node& node = nodes[i / 3];
      fluxes[node.body] += node.weight * node.normal[i % 3] * force[i];
    }
    for (std::size_t i = 0; i < force.size(); ++i)
      out[i] += nodes[i / 3].normal[i % 3] * fluxes[nodes[i / 3].body];
  };
  const std::vector<double> force = solve<double>(apply, velocity, tolerance);
  double total = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) total += nodes[i].weight * force[3 * i + axis];
  return total;
}

}  // namespace example
