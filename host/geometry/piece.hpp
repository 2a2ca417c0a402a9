// One smooth piece of a profile, as local polynomials. Whatever the piece was made from, a point of it then
// costs one short polynomial. A point of the meridian plane is height + i radius.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "host/numerics/two_double.hpp"

namespace s3q::host {

// A polynomial that serves part of the piece's parameter t, which runs from 0 to 1.
struct Expansion {
  double first, last;  // the t that it serves
  // It holds for s = (t - centre) / half_width from -1 to 1. That overlaps its neighbours, so that a short
  // panel always lies within one expansion.
  double centre, half_width;
  double error;                 // about the first Chebyshev term that was left out
  std::vector<Extended> terms;  // of s⁰, s¹ and so on, up to math::kMaxCurveDegree

  TwoDouble variable(TwoDouble t) const { return (t - centre) / half_width; }
  Extended value(TwoDouble s) const;
  Extended slope(TwoDouble s) const;  // in s
};

struct Piece {
  Extended start, end;  // as they were given, which the expansions meet only to their error
  std::vector<Expansion> expansions;
};

// A curve that can be evaluated in two-double arithmetic.
struct ExactCurve {
  std::function<Extended(TwoDouble t)> at;
  math::Point noise = {0, 0};  // of each coordinate, if it is far above that arithmetic's
  int first_parts = 1;         // a power of two. Fewer expansions could miss a narrow feature
};

// To about 1e-21 of each coordinate's size.
Piece fit_piece(const ExactCurve& curve);

// To the rounding of a caller's function. `name` is for messages.
Piece fit_piece(const std::function<math::Point(double t)>& curve, const std::string& name);

// Σ terms[j] (2t - 1)^j.
Piece polynomial_piece(std::vector<Extended> terms);

}  // namespace s3q::host
