#include "tests/reference/bodies.hpp"

#include <algorithm>
#include <numbers>

namespace s3q::reference {
namespace {

QuadVector cross(const QuadVector& a, const QuadVector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

}  // namespace

double Outline::size() const {
  constexpr int kSamples = 2000;
  double largest = 0;
  for (int i = 0; i < kSamples; ++i) largest = std::max(largest, at(std::numbers::pi * i / kSamples).radius);
  return largest;
}

Shape Outline::shape() const {
  if (sharpness > 0) return Shape::capsule(a[0], 2 * b[0], sharpness);
  if (a.size() == 1 && b.size() == 1) return Shape::spheroid(a[0], b[0]);
  return a == b && a == peanut(a[0]).a ? Shape::peanut(a[0]) : Shape::series(a, b);
}

// By the quaternion (1 + z · axis, z × axis).
QuadVector Body::turned(const QuadVector& v, bool inverse) const {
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
  const Meridian<Quad> foot = outline.at(Quad{theta});
  const auto tangent = outline.slope<long double>(theta);
  const Quad step = distance / square_root(tangent.radius * tangent.radius + tangent.height * tangent.height);
  const Quad radius = foot.radius - step * tangent.height;
  const long double angle = phi;
  const QuadVector offset =
      turned({radius * std::cos(angle), radius * std::sin(angle), foot.height + step * tangent.radius});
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
