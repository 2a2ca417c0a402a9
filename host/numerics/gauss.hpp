#pragma once

#include <vector>

#include "host/numerics/two_double.hpp"
#include "kernels/math/panels/panel.hpp"

namespace s3q::host {

// On [-1, 1], with the nodes rising.
struct GaussRule {
  std::vector<TwoDouble> nodes, weights;
};

// Computed once for each order, and kept.
const GaussRule& gauss_rule(int order);

math::PanelRule panel_rule(int order);

}  // namespace s3q::host
