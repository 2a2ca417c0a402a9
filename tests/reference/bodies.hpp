// Bodies as the tests describe them: by their defining formulas, apart from the library's own expansions.
#pragma once

#include <array>
#include <numbers>
#include <vector>

#include "s3q/s3q.hpp"
#include "tests/reference/quad.hpp"

namespace s3q::reference {

template <class T>
struct Meridian {
  T radius, height;
};

// A straight line, or an arc whose tangent turns by up to π, counterclockwise in (height, radius).
struct Segment {
  Meridian<double> start, end;
  double turn = 0;

  // The share of the chord that has been covered, as a complex number: exp(iτ(t - 1) / 2) sin(τt / 2) / sin(τ
  // / 2).
  template <class T>
  Meridian<T> at(T t) const {
    const T half(std::abs(turn) / 2);
    const T length = turn == 0 ? t : sine(half * t) / sine(half);
    const T along = turn == 0 ? length : length * cosine(half * (T(1) - t));
    const T across = turn == 0 ? T(0) : length * sine(half * (T(1) - t)) * T(turn > 0 ? -1 : 1);
    const T radius = T(end.radius) - T(start.radius);
    const T height = T(end.height) - T(start.height);
    return {T(start.radius) + along * radius + across * height,
            T(start.height) + along * height - across * radius};
  }
};

struct Outline {
  enum class Kind { kSeries, kTorus, kSpherocylinder, kChain };

  std::vector<double> a, b;  // cosine series. Of a torus, its two radii
  double sharpness = 0;      // if positive, a capsule of radius a[0] and half length b[0]
  Kind kind = Kind::kSeries;
  std::vector<Segment> segments = {};

  static Outline spheroid(double across, double along) { return {{across}, {along}}; }
  static Outline peanut(double amplitude) { return {{amplitude, 0, 1}, {amplitude, 0, 1}}; }
  static Outline capsule(double radius, double length, double sharpness) {
    return {{radius}, {length / 2}, sharpness};
  }
  static Outline star() { return {{1, 0, 0, 0, 0, 0.25}, {1, 0, 0, 0, 0, 0.25}}; }

  static Outline torus(double major, double minor) {
    return {.a = {major}, .b = {minor}, .kind = Kind::kTorus};
  }
  static Outline spherocylinder(double radius, double length);
  static Outline chain(std::vector<Segment> segments) {
    return {.a = {1}, .b = {1}, .kind = Kind::kChain, .segments = std::move(segments)};
  }
  static Outline polygon(const std::vector<Meridian<double>>& corners);

  int piece_count() const { return std::max(1, static_cast<int>(segments.size())); }
  int piece_at(double theta) const;

  template <class T>
  Meridian<T> at(T theta, int piece) const {
    if (!segments.empty()) {
      const T pi = T(std::numbers::pi) + T(static_cast<double>(kQuadPi - std::numbers::pi));
      return segments[piece].at(theta * T(piece_count()) / pi - T(piece));
    }
    const T s = sine(theta);
    const T c = cosine(theta);
    if (kind == Kind::kTorus) return {T(a[0]) + T(b[0]) * (c * c - s * s), T(-2 * b[0]) * s * c};
    if (sharpness > 0)
      return {T(a[0]) * hyperbolic_tangent(T(sharpness) * s) / hyperbolic_tangent(T(sharpness)), T(b[0]) * c};
    return {chebyshev_sum(a, c) * s, chebyshev_sum(b, c) * c};
  }

  Meridian<double> at(double theta) const { return at(theta, piece_at(theta)); }

  // By the complex step.
  template <class T>
  Meridian<T> slope(T theta, int piece) const {
    constexpr T kStep = 1e-30;
    const Meridian<std::complex<T>> point = at(std::complex(theta, kStep), piece);
    return {point.radius.imag() / kStep, point.height.imag() / kStep};
  }

  // 1 if the normal (-z', r') points outward, and else -1.
  int orientation() const;
  double size() const;
  Shape shape() const;

 private:
  template <class T>
  static T chebyshev_sum(const std::vector<double>& series, T c) {
    T sum = 0;
    T term = 1;
    T before = c;
    for (const double coefficient : series) {
      sum += T(coefficient) * term;
      const T next = (c + c) * term - before;
      before = term;
      term = next;
    }
    return sum;
  }
};

using QuadVector = std::array<Quad, 3>;

struct Patch {
  int piece;
  Quad first_theta, last_theta;
};

struct Body {
  Outline outline;
  Grid grid;
  Placement placement = {};

  std::vector<Patch> patches() const;
  std::int64_t node_count() const { return grid.polar_nodes * grid.azimuthal_nodes * std::ssize(patches()); }
  double size() const { return outline.size() * placement.scale; }

  // A direction from the body's frame to the world's, or with `inverse` back.
  QuadVector turned(const QuadVector& v, bool inverse = false) const;
  // The world point at `distance` along the outward normal.
  Vector3 point(double theta, double phi, double distance) const;
};

Scene make_scene(const std::vector<Body>& bodies);

}  // namespace s3q::reference
