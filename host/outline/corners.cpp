#include "host/outline/corners.hpp"

#include <algorithm>

namespace s3q::host {
namespace {

using math::Point;

// A table that turns by more from one row to the next does not describe a curve.
constexpr double kSharpTurn = 32 * math::kPi / 180;

// A side of the polygon.
struct Side {
  Point chord;
  double doubt;     // the angle by which the curve may leave the chord at either end
  bool is_sampled;  // rows along it show that it is nearly straight
};

// A parabola with the sagitta s leaves its chord at the angle 4s / length.
Side side_between(const OutlineTable& table, int first, int last) {
  constexpr double kAngleOfSagitta = 6;
  constexpr double kLongestStep = 0.6;  // of the side
  const Point chord = table.rows[last].point - table.rows[first].point;
  double step = 0;
  for (int i = first; i < last; ++i)
    step = std::max(step, modulus(table.rows[i + 1].point - table.rows[i].point));
  const double sagitta = std::max(farthest_between(table, first, last).distance, table.deviation / 2);
  return {.chord = chord,
          .doubt = kAngleOfSagitta * sagitta / modulus(chord),
          .is_sampled = step <= kLongestStep * modulus(chord)};
}

Side mirrored(Side side) {
  side.chord.re = -side.chord.re;
  return side;
}

struct Vertex {
  double turn;
  bool stands_out;  // neither noise nor a densely sampled curve turns so much
  bool is_corner;
  bool is_clear;  // it turns by much more than that
};

Vertex vertex_between(const Side& before, const Side& after) {
  const Point change = after.chord * conj(before.chord);
  const double turn = std::abs(std::atan2(change.im, change.re));
  constexpr double kClearTurn = 3;  // times the doubt
  const bool stands_out = turn > before.doubt + after.doubt;
  return {.turn = turn,
          .stands_out = stands_out,
          .is_corner = stands_out && (turn > kSharpTurn || (before.is_sampled && after.is_sampled)),
          .is_clear = turn > kSharpTurn || turn > kClearTurn * (before.doubt + after.doubt)};
}

// Where rows are far apart, every one stands out. It belongs to a curve if the next ones turn about as much,
// and there are at least three in a row.
void add_lone_corners(std::vector<Vertex>& vertices, bool is_ring) {
  constexpr double kLoneTurn = 4;  // times that of the neighbours
  const auto count = static_cast<int>(vertices.size()) - 1;
  const std::vector<Vertex> sure = vertices;
  const auto curving = [&](int i) -> const Vertex* {
    if (is_ring) i = (i + 2 * count) % count;
    return (is_ring || (i > 0 && i < count)) && !sure[i].is_corner ? &sure[i] : nullptr;
  };
  const auto turn_of = [&](int i) { return curving(i) != nullptr ? curving(i)->turn : 0.0; };
  for (int i = 0; i <= count; ++i) {
    if (curving(i) == nullptr || !sure[i].stands_out) continue;
    bool has_company = false;
    for (const int step : {-1, 1}) {
      const Vertex* next = curving(i + step);
      has_company = has_company || (next != nullptr && (!next->stands_out || curving(i - step) != nullptr ||
                                                        curving(i + 2 * step) != nullptr));
    }
    vertices[i].is_corner =
        !has_company || sure[i].turn > kLoneTurn * std::max(turn_of(i - 1), turn_of(i + 1));
  }
}

// A coarse table of a round nose turns about as much at the pole as at the next row.
bool is_tip(const Vertex& end, const Vertex& next, const Side& side) {
  constexpr double kRoundNose = 3;
  const bool is_round =
      !side.is_sampled && !next.is_corner && end.turn < std::min(kRoundNose * next.turn, math::kPi / 2);
  return end.stands_out && !is_round;
}

}  // namespace

std::vector<VertexKind> find_corners(const OutlineTable& table, const std::vector<int>& vertices) {
  std::vector<Side> sides;
  for (std::size_t i = 1; i < vertices.size(); ++i)
    sides.push_back(side_between(table, vertices[i - 1], vertices[i]));
  sides.insert(sides.begin(), table.is_ring ? sides.back() : mirrored(sides.front()));
  sides.push_back(table.is_ring ? sides[1] : mirrored(sides.back()));
  std::vector<Vertex> found;
  for (std::size_t i = 0; i < vertices.size(); ++i) {
    found.push_back(vertex_between(sides[i], sides[i + 1]));
    if (table.rows[vertices[i]].is_rim) found.back().is_corner = found.back().is_clear = true;
  }
  add_lone_corners(found, table.is_ring);
  std::vector<VertexKind> corners;
  for (const Vertex& vertex : found)
    corners.push_back(!vertex.is_corner ? VertexKind::kSmooth
                      : vertex.is_clear ? VertexKind::kCorner
                                        : VertexKind::kPerhapsCorner);
  if (!table.is_ring) {
    corners.front() =
        is_tip(found.front(), found[1], sides.front()) ? VertexKind::kCorner : VertexKind::kSmooth;
    corners.back() = is_tip(found.back(), found[found.size() - 2], sides.back()) ? VertexKind::kCorner
                                                                                 : VertexKind::kSmooth;
  }
  return corners;
}

}  // namespace s3q::host
