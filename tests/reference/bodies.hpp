// Bodies as the tests describe them: by their defining formulas, apart from the library's own series.
#pragma once

#include <array>
#include <vector>

#include "s3q/s3q.hpp"
#include "tests/reference/quad.hpp"

namespace s3q::reference {

template <class T>
struct Meridian {
  T radius, height;
};

struct Outline {
  std::vector<double> a, b;  // cosine series
  double sharpness = 0;      // if positive, a capsule of radius a[0] and half length b[0]

  static Outline spheroid(double across, double along) { return {{across}, {along}}; }
  static Outline peanut(double amplitude) { return {{amplitude, 0, 1}, {amplitude, 0, 1}}; }
  static Outline capsule(double radius, double length, double sharpness) {
    return {{radius}, {length / 2}, sharpness};
  }
  static Outline star() { return {{1, 0, 0, 0, 0, 0.25}, {1, 0, 0, 0, 0, 0.25}}; }

  template <class T>
  Meridian<T> at(T theta) const {
    const T s = sine(theta);
    const T c = cosine(theta);
    if (sharpness > 0)
      return {T(a[0]) * hyperbolic_tangent(T(sharpness) * s) / hyperbolic_tangent(T(sharpness)), T(b[0]) * c};
    return {chebyshev_sum(a, c) * s, chebyshev_sum(b, c) * c};
  }

  // By the complex step.
  template <class T>
  Meridian<T> slope(T theta) const {
    constexpr T kStep = 1e-30;
    const Meridian<std::complex<T>> point = at(std::complex(theta, kStep));
    return {point.radius.imag() / kStep, point.height.imag() / kStep};
  }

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

struct Body {
  Outline outline;
  Grid grid;
  Placement placement = {};

  std::int64_t node_count() const { return grid.polar_nodes * grid.azimuthal_nodes * grid.patches; }
  // A direction from the body's frame to the world's, or with `inverse` back.
  QuadVector turned(const QuadVector& v, bool inverse = false) const;
  // The world point at `distance` along the outward normal.
  Vector3 point(double theta, double phi, double distance) const;
};

Scene make_scene(const std::vector<Body>& bodies);

}  // namespace s3q::reference
