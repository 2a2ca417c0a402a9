// Nodes as rows of x, y, z, nx, ny, nz, weight, θ, φ and body, for the command and for Python.
#pragma once

#include "s3q/geometry.hpp"

namespace s3q::cli {

std::vector<double> node_table(const std::vector<Node>& nodes);
std::vector<double> node_table(const Scene& scene);

}  // namespace s3q::cli
