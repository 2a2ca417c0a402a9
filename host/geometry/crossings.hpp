// Whether a curve meets itself or the axis. Its arcs are halved until their chords tell.
#pragma once

#include <optional>
#include <vector>

#include "kernels/math/panels/local_curve.hpp"

namespace s3q::host {

// A part of a LocalCurve, or with none a straight line.
struct Arc {
  math::Point start, end;
  const math::LocalCurve* curve = nullptr;
  double first = -1, last = 1;  // in the curve's variable
};

// Places among the arcs.
struct Crossing {
  std::size_t first, second;
};

// Each arc starts where the one before it ends, and a ring has at least three. Arcs that come within
// `touching` of each other count as crossing, and so do neighbours that leave their joint in one direction.
std::optional<Crossing> find_crossing(const std::vector<Arc>& arcs, bool is_ring, double touching);

// The first arc that reaches the axis, but for the ends of an open curve if they leave it at an angle.
std::optional<std::size_t> find_arc_on_axis(const std::vector<Arc>& arcs, bool is_ring);

double distance_to_chord(const math::Point& point, const math::Point& start, const math::Point& end);

}  // namespace s3q::host
