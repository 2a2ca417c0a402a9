#include "host/outline/spline.hpp"

#include <Eigen/SparseCholesky>
#include <algorithm>

namespace s3q::host {
namespace {

using math::Point;
using Column = Eigen::Matrix<double, Spline::kTerms, 1>;

// The basis on a piece, in powers of s. Four of Hermite's cubics give the values and the slopes in s at its
// two ends, and four bubbles (1 - s²)² s^j leave those alone. A straight piece has the two values only.
enum BasisFunction { kFirstValue, kLastValue, kFirstSlope, kLastSlope, kFirstBubble };
using Basis = std::array<std::array<double, Spline::kTerms>, Spline::kTerms>;
constexpr Basis kCurved{{{0.5, -0.75, 0, 0.25},
                         {0.5, 0.75, 0, -0.25},
                         {0.25, -0.25, -0.25, 0.25},
                         {-0.25, -0.25, 0.25, 0.25},
                         {1, 0, -2, 0, 1},
                         {0, 1, 0, -2, 0, 1},
                         {0, 0, 1, 0, -2, 0, 1},
                         {0, 0, 0, 1, 0, -2, 0, 1}}};
constexpr Basis kStraight{{{0.5, -0.5}, {0.5, 0.5}}};

const Basis& basis_of(const Knot& knot) { return knot.is_straight ? kStraight : kCurved; }

// The unknown slopes are those in u, so that neighbours can share them.
double scale_of(int function, double half_length) {
  return function == kFirstSlope || function == kLastSlope ? half_length : 1;
}

}  // namespace

// Of one piece.
struct Spline::Normal {
  Eigen::Matrix<double, kTerms, kTerms> gram = decltype(gram)::Zero();
  Eigen::Matrix<double, kTerms, 2> right = decltype(right)::Zero();  // for the height and the radius

  void add(const Column& row, const Point& value, double weight) {
    gram.noalias() += weight * row * row.transpose();
    right.col(0) += weight * value.re * row;
    right.col(1) += weight * value.im * row;
  }
};

Spline::Spline(std::vector<Knot> knots, const SplineRules& rules, const std::vector<WeightedPoint>& points)
    : knots_(std::move(knots)), coefficients_(knots_.size() - 1), powers_(knots_.size() - 1) {
  std::vector<Normal> normals = normal_equations(rules, points);
  for (const bool of_radius : {false, true}) solve(normals, rules.is_ring, of_radius);
  if (!rules.is_ring && open_tips(rules, normals)) solve(normals, false, true);
  for (int piece = 0; piece < std::ssize(powers_); ++piece)
    std::ranges::transform(terms(piece), powers_[piece].begin(), rounded);
}

std::vector<Spline::Normal> Spline::normal_equations(const SplineRules& rules,
                                                     const std::vector<WeightedPoint>& points) const {
  std::vector<Normal> normals(coefficients_.size());
  for (const WeightedPoint& point : points) {
    const int piece = piece_at(point.u);
    const double s = (point.u - knots_[piece].u) / half_length(piece) - 1;
    Column row = Column::Zero();
    for (int i = 0; i < kTerms; ++i) {
      for (int j = kTerms - 1; j >= 0; --j) row[i] = row[i] * s + basis_of(knots_[piece])[i][j];
      row[i] *= scale_of(i, half_length(piece));
    }
    normals[piece].add(row, point.point, point.weight);
  }
  // Where the points leave a piece free, it keeps close to its chord.
  constexpr double kLeastWeight = 1e-13;  // that the normal equations can feel
  for (int piece = 0; piece < std::ssize(normals); ++piece) {
    if (knots_[piece].is_straight) continue;
    const double weight = std::max(math::square(rules.smallest_bend / half_length(piece)), kLeastWeight);
    for (int i = kFirstSlope; i < kTerms; ++i) {
      Column row = Column::Unit(i) * scale_of(i, half_length(piece));
      if (i < kFirstBubble) row.head(2) << 0.5, -0.5;
      normals[piece].add(row, {0, 0}, weight);
    }
  }
  return normals;
}

Spline::Numbering Spline::numbered(bool is_ring, bool of_radius) const {
  Numbering numbers{.of_pieces = std::vector<std::array<int, kTerms>>(coefficients_.size())};
  const std::size_t last = coefficients_.size() - 1;
  for (std::size_t piece = 0; piece <= last; ++piece) {
    std::array<int, kTerms>& own = numbers.of_pieces[piece];
    const auto next = [&] { return numbers.count++; };
    const bool is_straight = knots_[piece].is_straight;
    const bool starts_on_axis = !is_ring && piece == 0;
    const bool ends_on_axis = !is_ring && piece == last;
    // At a smooth pole the height is level.
    const bool starts_level = starts_on_axis && !of_radius && !knots_.front().is_corner;
    const bool ends_level = ends_on_axis && !of_radius && !knots_.back().is_corner;
    const bool closes = is_ring && piece == last;
    own.fill(-1);
    if (!starts_on_axis || !of_radius)
      own[kFirstValue] = piece == 0 ? next() : numbers.of_pieces[piece - 1][kLastValue];
    if (!ends_on_axis || !of_radius)
      own[kLastValue] = closes                                        ? numbers.of_pieces[0][kFirstValue]
                        : is_straight && (starts_level || ends_level) ? own[kFirstValue]
                                                                      : next();
    if (is_straight) continue;
    if (!starts_level)
      own[kFirstSlope] =
          piece == 0 || knots_[piece].is_corner ? next() : numbers.of_pieces[piece - 1][kLastSlope];
    if (!ends_level)
      own[kLastSlope] = closes && !knots_.back().is_corner ? numbers.of_pieces[0][kFirstSlope] : next();
    std::generate(own.begin() + kFirstBubble, own.end(), next);
  }
  return numbers;
}

void Spline::solve(const std::vector<Normal>& normals, bool is_ring, bool of_radius) {
  const Numbering numbers = numbered(is_ring, of_radius);
  std::vector<Eigen::Triplet<double>> entries;
  Eigen::VectorXd right = Eigen::VectorXd::Zero(numbers.count);
  for (std::size_t piece = 0; piece < normals.size(); ++piece) {
    const std::array<int, kTerms>& own = numbers.of_pieces[piece];
    for (int i = 0; i < kTerms; ++i) {
      if (own[i] < 0) continue;
      right[own[i]] += normals[piece].right(i, of_radius ? 1 : 0);
      for (int j = 0; j < kTerms; ++j) {
        if (own[j] >= 0) entries.emplace_back(own[i], own[j], normals[piece].gram(i, j));
      }
    }
  }
  using Sparse = Eigen::SparseMatrix<double>;
  Sparse matrix(numbers.count, numbers.count);
  matrix.setFromTriplets(entries.begin(), entries.end());
  // In this order the matrix is banded, but for the closing of a ring.
  const Eigen::SimplicialLDLT<Sparse, Eigen::Lower, Eigen::NaturalOrdering<int>> factors(matrix);
  Eigen::VectorXd unknowns = Eigen::VectorXd::Constant(numbers.count, NAN);
  if (factors.info() == Eigen::Success) unknowns = factors.solve(right);
  for (std::size_t piece = 0; piece < normals.size(); ++piece) {
    for (int i = 0; i < kTerms; ++i) {
      const int number = numbers.of_pieces[piece][i];
      coefficients_[piece][i].*(of_radius ? &Point::im : &Point::re) = number < 0 ? 0 : unknowns[number];
    }
  }
}

// Pins the slope of the radius at each tip that is too narrow, and says whether there was one.
bool Spline::open_tips(const SplineRules& rules, std::vector<Normal>& normals) const {
  constexpr double kStiffness = 1e4;  // over that of the points
  bool was_narrow = false;
  for (const int end : {0, 1}) {
    const std::size_t piece = end * (normals.size() - 1);
    const int function = kFirstSlope + end;
    const double sign = end == 0 ? 1 : -1;
    if (knots_[piece].is_straight || sign * coefficients_[piece][function].im >= rules.least_opening[end])
      continue;
    normals[piece].add(Column::Unit(function), {0, sign * rules.least_opening[end]},
                       kStiffness * normals[piece].gram(function, function));
    was_narrow = true;
  }
  return was_narrow;
}

int Spline::piece_at(double u) const {
  return static_cast<int>(std::ranges::upper_bound(knots_.begin() + 1, knots_.end() - 1, u, {}, &Knot::u) -
                          knots_.begin()) -
         1;
}

Spline::Tangent Spline::at(int piece, double u) const {
  const double s = (u - knots_[piece].u) / half_length(piece) - 1;
  Tangent sum{};
  for (int j = kTerms - 1; j >= 0; --j)
    sum = {.position = sum.position * s + powers_[piece][j], .slope = sum.slope * s + sum.position};
  sum.slope = sum.slope * (1 / half_length(piece));
  return sum;
}

std::vector<Extended> Spline::terms(int piece) const {
  std::vector<Extended> powers(knots_[piece].is_straight ? 2 : kTerms);
  for (int i = 0; i < kTerms; ++i) {
    const Extended coefficient =
        extended(coefficients_[piece][i]) * TwoDouble(scale_of(i, half_length(piece)));
    for (std::size_t j = 0; j < powers.size(); ++j)
      powers[j] = powers[j] + coefficient * TwoDouble(basis_of(knots_[piece])[i][j]);
  }
  return powers;
}

}  // namespace s3q::host
