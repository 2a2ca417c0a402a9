// The points that a spline through an outline must pass: its rows, and where those lie far apart, points of a
// smooth guide between them.
#pragma once

#include "host/outline/corners.hpp"
#include "host/outline/spline.hpp"

namespace s3q::host {

struct OutlineSample {
  math::Point point;
  double u;                // along the polygon of the vertices
  double first_u, last_u;  // between which it may slide: those of the corners around it
  double tolerance;
  double offset;  // from that polygon, with a sign
  bool is_row;
};

struct OutlineSamples {
  std::vector<OutlineSample> all;
  std::vector<Knot> knots;  // the ends and the corners
};

// The kinds are beside the vertices.
OutlineSamples outline_samples(const OutlineTable& table, const std::vector<int>& vertices,
                               const std::vector<VertexKind>& kinds);

}  // namespace s3q::host
