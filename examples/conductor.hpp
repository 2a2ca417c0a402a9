// Conductors at potential 1. The charge density σ solves S[σ] = 1.
#pragma once

#include <s3q/s3q.hpp>

#include "examples/gmres.hpp"

namespace example {

struct Charge {
  std::vector<double> density;
  double total;  // which is the capacitance, over ε
};

inline Charge charge_at_unit_potential(const s3q::Scene& scene) {
  const std::vector<s3q::Node> nodes = scene.nodes();
  const s3q::SurfaceOperator single(scene, s3q::Kernel::laplace_single(), {.tolerance = 1e-12});
  Charge charge{.density = solve<double>([&](auto in, auto out) { single.apply(in, out); },
                                         std::vector(nodes.size(), 1.0), 1e-13),
                .total = 0};
  for (std::size_t i = 0; i < nodes.size(); ++i) charge.total += nodes[i].weight * charge.density[i];
  return charge;
}

}  // namespace example
