// Which vertices of an outline's polygon are corners of the body, and which only sample a curve.
#pragma once

#include "host/outline/table.hpp"

namespace s3q::host {

enum class VertexKind {
  kSmooth,
  kPerhapsCorner,  // a smooth fit that keeps the deviation is to be preferred
  kCorner,
};

// Beside the vertices. An end on the axis is a corner if it is the tip of a cone, and not a smooth pole.
std::vector<VertexKind> find_corners(const OutlineTable& table, const std::vector<int>& vertices);

}  // namespace s3q::host
