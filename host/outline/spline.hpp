// A plane curve of polynomial pieces, fitted to points by least squares. Its parameter u is about the arc
// length. The tangent is continuous at each knot that is not a corner.
#pragma once

#include <array>
#include <vector>

#include "host/numerics/two_double.hpp"

namespace s3q::host {

struct Knot {
  double u;
  bool is_corner;              // at an end on the axis: the curve need not meet it at a right angle
  bool is_straight = false;    // of the piece that starts here
  bool may_be_smooth = false;  // of a corner, for whoever chooses the knots
};

struct WeightedPoint {
  math::Point point;
  double u, weight;
};

struct SplineRules {
  bool is_ring;          // if not, both ends lie on the axis
  double smallest_bend;  // a bend of a piece's own length costs as much as this miss of one point
  std::array<double, 2> least_opening;  // |dr/du| at a tip at each end, which keeps a cusp off the axis
};

class Spline {
 public:
  static constexpr int kTerms = 8;

  // The last knot of a ring stands for its first.
  Spline(std::vector<Knot> knots, const SplineRules& rules, const std::vector<WeightedPoint>& points);

  const std::vector<Knot>& knots() const { return knots_; }
  int piece_at(double u) const;

  struct Tangent {
    math::Point position, slope;
  };
  Tangent at(int piece, double u) const;

  // The terms of a piece in s from -1 to 1, with tangents that agree to far below the rounding of a double.
  std::vector<Extended> terms(int piece) const;

 private:
  // For the height or the radius: which unknown multiplies each basis function of each piece, or -1 for none.
  struct Numbering {
    std::vector<std::array<int, kTerms>> of_pieces;
    int count = 0;
  };
  struct Normal;

  double half_length(int piece) const { return (knots_[piece + 1].u - knots_[piece].u) / 2; }
  Numbering numbered(bool is_ring, bool of_radius) const;
  std::vector<Normal> normal_equations(const SplineRules& rules,
                                       const std::vector<WeightedPoint>& points) const;
  void solve(const std::vector<Normal>& normals, bool is_ring, bool of_radius);
  bool open_tips(const SplineRules& rules, std::vector<Normal>& normals) const;

  std::vector<Knot> knots_;
  std::vector<std::array<math::Point, kTerms>> coefficients_, powers_;  // of the basis functions, and of s
};

}  // namespace s3q::host
