// Integrals of k(x, y) σ(y) / |x - y|^2p with the caller's own k, on the CPU. docs/accuracy.md has their
// promise.
#pragma once

#include <functional>
#include <span>

#include "s3q/geometry.hpp"
#include "s3q/report.hpp"

namespace s3q {

/// The p.
enum class Power { kHalf, kThreeHalves, kFiveHalves };

/// Writes k(target, points[i]) to values[i]. It must be smooth in the point. A direction is the outward unit
/// normal of a surface, or the unit tangent of a curve. Several threads call it at once, and what it throws
/// reaches the caller. An empty one stands for k = 1.
using Numerator = std::function<void(const Vector3& target, std::span<const Vector3> points,
                                     std::span<const Vector3> directions, std::span<double> values)>;

/// The settings of the two integrals below.
struct PowerOptions {
  double tolerance = 1e-8;  ///< from 1e-2 to 1e-12, relative to the integral of the integrand's magnitude
  int threads = 0;          ///< 0 for OpenMP's default
};

/// Over all the scene's bodies. `density` has a value for each node, `targets` three coordinates for each
/// target, and `result` a value for each. Look at the report's `unreliable_targets`.
Report integrate_over_scene(const Scene& scene, Power power, const Numerator& numerator,
                            std::span<const double> density, std::span<const double> targets,
                            std::span<double> result, const PowerOptions& options = {});

/// By arc length, over the trigonometric interpolant of a closed curve. `curve` has the three coordinates at
/// each of n equispaced values of a parameter, the first not repeated, and `density` the n values there.
Report integrate_over_curve(std::span<const double> curve, Power power, const Numerator& numerator,
                            std::span<const double> density, std::span<const double> targets,
                            std::span<double> result, const PowerOptions& options = {});

}  // namespace s3q
