#include "tests/reference/bodies.hpp"

#include <algorithm>
#include <numbers>

namespace s3q::reference {
namespace {

QuadVector cross(const QuadVector& a, const QuadVector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

}  // namespace

Outline Outline::spherocylinder(double radius, double length) {
  const double centre = (length - 2 * radius) / 2;
  Outline outline = chain({{{0, centre + radius}, {radius, centre}, std::numbers::pi / 2},
                           {{radius, centre}, {radius, -centre}},
                           {{radius, -centre}, {0, -centre - radius}, std::numbers::pi / 2}});
  outline.kind = Kind::kSpherocylinder;
  outline.a = {radius};
  outline.b = {length};
  return outline;
}

Outline Outline::polygon(const std::vector<Meridian<double>>& corners) {
  std::vector<Segment> sides;
  for (std::size_t i = 1; i < corners.size(); ++i) sides.push_back({corners[i - 1], corners[i]});
  return chain(sides);
}

int Outline::piece_at(double theta) const {
  return std::clamp(static_cast<int>(theta * piece_count() / std::numbers::pi), 0, piece_count() - 1);
}

// By the sign of the volume.
int Outline::orientation() const {
  constexpr int kSteps = 64;
  double volume = 0;
  for (int i = 0; i < kSteps * std::ssize(segments); ++i) {
    const Meridian<double> from = segments[i / kSteps].at(i % kSteps / double{kSteps});
    const Meridian<double> to = segments[i / kSteps].at((i % kSteps + 1) / double{kSteps});
    volume += (from.radius * (from.radius + to.radius) + to.radius * to.radius) * (from.height - to.height);
  }
  return volume < 0 ? -1 : 1;
}

std::vector<Patch> Body::patches() const {
  std::vector<Patch> all;
  const Quad piece_angle = kQuadPi / outline.piece_count();
  for (int piece = 0; piece < outline.piece_count(); ++piece) {
    std::vector<Quad> edges;
    for (int i = 0; i <= grid.patches; ++i) edges.push_back(piece_angle * (piece + Quad(i) / grid.patches));
    for (const double edge : grid.patch_edges) {
      if (outline.piece_at(edge) == piece) edges.push_back(edge);
    }
    std::sort(edges.begin(), edges.end());
    for (std::size_t i = 1; i < edges.size(); ++i) all.push_back({piece, edges[i - 1], edges[i]});
  }
  return all;
}

double Outline::size() const {
  constexpr int kSamples = 2000;
  double largest = 0;
  for (int i = 0; i < kSamples; ++i) largest = std::max(largest, at(std::numbers::pi * i / kSamples).radius);
  return largest;
}

Shape Outline::shape() const {
  if (kind == Kind::kTorus) return Shape::torus(a[0], b[0]);
  if (kind == Kind::kSpherocylinder) return Shape::spherocylinder(a[0], b[0]);
  std::vector<PieceFunction> pieces;
  for (const Segment& segment : segments) {
    pieces.emplace_back([&](long double t) {
      const Meridian<long double> point = segment.at(t);
      return std::array{static_cast<double>(point.radius), static_cast<double>(point.height)};
    });
  }
  if (kind == Kind::kChain) return Shape::from_pieces(pieces);
  if (sharpness > 0) return Shape::capsule(a[0], 2 * b[0], sharpness);
  if (a.size() == 1 && b.size() == 1) return Shape::spheroid(a[0], b[0]);
  return a == b && a == peanut(a[0]).a ? Shape::peanut(a[0]) : Shape::series(a, b);
}

// By the matrix, or else by the quaternion (1 + z · axis, z × axis).
QuadVector Body::turned(const QuadVector& v, bool inverse) const {
  if (const auto& matrix = placement.rotation) {
    QuadVector result{};
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) result[i] += (inverse ? (*matrix)[j][i] : (*matrix)[i][j]) * v[j];
    }
    return result;
  }
  const QuadVector axis{placement.axis[0], placement.axis[1], placement.axis[2]};
  const Quad real = square_root(axis[0] * axis[0] + axis[1] * axis[1] + axis[2] * axis[2]) + axis[2];
  if (axis[0] == 0 && axis[1] == 0 && axis[2] < 0) return {v[0], -v[1], -v[2]};
  const QuadVector about{inverse ? axis[1] : -axis[1], inverse ? -axis[0] : axis[0], 0};
  const Quad scale = 2 / (real * real + about[0] * about[0] + about[1] * about[1]);
  const QuadVector once = cross(about, v);
  const QuadVector twice = cross(about, once);
  QuadVector result = v;
  for (int c = 0; c < 3; ++c) result[c] += scale * (real * once[c] + twice[c]);
  return result;
}

Vector3 Body::point(double theta, double phi, double distance) const {
  const int piece = outline.piece_at(theta);
  const Meridian<Quad> foot = outline.at(Quad{theta}, piece);
  const auto tangent = outline.slope<long double>(theta, piece);
  const Quad step = outline.orientation() * distance /
                    square_root(tangent.radius * tangent.radius + tangent.height * tangent.height);
  const Quad radius = foot.radius * placement.scale - step * tangent.height;
  const long double angle = phi;
  const QuadVector offset = turned({radius * std::cos(angle), radius * std::sin(angle),
                                    foot.height * placement.scale + step * tangent.radius});
  Vector3 world;
  for (int c = 0; c < 3; ++c) world[c] = static_cast<double>(placement.center[c] + offset[c]);
  return world;
}

Scene make_scene(const std::vector<Body>& bodies) {
  Scene scene;
  for (const Body& body : bodies) scene.add(Surface(body.outline.shape(), body.grid), body.placement);
  return scene;
}

}  // namespace s3q::reference
