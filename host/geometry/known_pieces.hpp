// The pieces of the shapes that have formulas.
#pragma once

#include "host/geometry/piece.hpp"
#include "host/numerics/cosine_series.hpp"

namespace s3q::host {

// With the radius a(θ) sin θ and the height b(θ) cos θ, for the cosine series of a and b.
Piece series_piece(const Series& a, const Series& b);

Piece capsule_piece(double radius, double length, double sharpness);

// The angle is counted from the top of the circle toward larger radii, in half turns.
Piece arc_piece(const math::Point& centre, double radius, double first_angle, double last_angle);

Piece line_piece(const Extended& start, const Extended& end);

}  // namespace s3q::host
