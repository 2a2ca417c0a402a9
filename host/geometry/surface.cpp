#include "host/geometry/surface.hpp"

#include <cmath>
#include <mutex>
#include <unordered_map>

#include "host/numerics/gauss.hpp"
#include "host/support/fail.hpp"
#include "host/support/limits.hpp"
#include "s3q/geometry.hpp"

namespace s3q::host {
namespace {

using math::kPiExtended;

std::vector<double> gauss_to_chebyshev_points(int order) {
  Series points;
  for (int i = 0; i < order; ++i) points.push_back(std::cos(kPiExtended * (2 * i + 1) / (2 * order)));
  return gauss_interpolation(order, points);
}

std::vector<double> chebyshev_points_to_series(int order) {
  const std::vector<math::Complex<double>> phases = equispaced_phases(4 * order);
  std::vector<double> matrix;
  for (int term = 0; term < order; ++term) {
    for (int point = 0; point < order; ++point) {
      matrix.push_back(phases[term * (2 * point + 1) % (4 * order)].re * (term == 0 ? 1.0 : 2.0) / order);
    }
  }
  return matrix;
}

// Surfaces of one order share it while any of them lives: at the highest order it takes 64 MiB.
std::shared_ptr<const ChebyshevTransform> chebyshev_transform(int order) {
  static std::mutex mutex;
  static std::unordered_map<int, std::weak_ptr<const ChebyshevTransform>> transforms;
  const std::lock_guard lock(mutex);
  if (auto living = transforms[order].lock()) return living;
  auto transform = std::make_shared<const ChebyshevTransform>(
      ChebyshevTransform{gauss_to_chebyshev_points(order), chebyshev_points_to_series(order)});
  transforms[order] = transform;
  return transform;
}

int checked_count(std::int64_t count, int fewest, int most, const char* name) {
  require(count >= fewest, name, " must be at least ", fewest, ", not ", count);
  require_at_most(count, most, name);
  return static_cast<int>(count);
}

}  // namespace

math::Value to_body(const math::BodyFrame& frame, const math::Value& vector) {
  const auto along = [&](const double* axis) {
    return vector[0] * axis[0] + vector[1] * axis[1] + vector[2] * axis[2];
  };
  return {along(frame.axes[0]), along(frame.axes[1]), along(frame.axes[2])};
}

// By the barycentric formula, whose weights at Gauss-Legendre nodes are ±√((1 - t²) w).
std::vector<double> gauss_interpolation(int order, const Series& points) {
  const GaussRule& rule = gauss_rule(order);
  Series weights(order);
  for (int i = 0; i < order; ++i) {
    weights[i] =
        (i % 2 == 0 ? 1 : -1) * std::sqrt((1 - rule.nodes[i]) * (1 + rule.nodes[i]) * rule.weights[i]);
  }
  std::vector<double> matrix;
  Series terms(order);
  for (const long double t : points) {
    long double sum = 0;
    for (int i = 0; i < order; ++i) {
      constexpr long double kCoincident = 1e-40L;
      sum += terms[i] = weights[i] / (t == rule.nodes[i] ? kCoincident : t - rule.nodes[i]);
    }
    for (const long double term : terms) matrix.push_back(static_cast<double>(term / sum));
  }
  return matrix;
}

std::vector<math::FarRing> gauss_rings(const Profile& profile, const Stretch& stretch, int order,
                                       int azimuths) {
  const GaussRule& rule = gauss_rule(order);
  std::vector<math::FarRing> rings;
  for (int i = 0; i < order; ++i) {
    const CurvePoint point = profile.at(stretch.theta + stretch.half_angle * rule.nodes[i]);
    const math::Point position = rounded(point.position);
    const long double weight = rule.weights[i] * stretch.half_angle * 2 * kPiExtended / azimuths;
    const math::Point slope = rounded(point.slope * weight);
    rings.push_back(
        {position.im, position.re, -slope.re, slope.im, modulus(slope), static_cast<double>(weight)});
  }
  return rings;
}

}  // namespace s3q::host

namespace s3q {

Surface::Surface(const Shape& shape, const Grid& grid) {
  host::SurfaceGrid surface{
      shape.profile_,
      host::checked_count(grid.polar_nodes, host::kMinPolarNodes, host::kMaxPolarNodes, "polar_nodes"),
      host::checked_count(grid.azimuthal_nodes, host::kMinAzimuthalNodes, host::kMaxAzimuthalNodes,
                          "azimuthal_nodes"),
      host::checked_count(grid.patches, 1, host::kMaxPatches, "patches"),
      {}};
  host::require_at_most(surface.node_count(), host::kMaxSurfaceNodes, "the number of nodes on one body");
  surface.chebyshev = host::chebyshev_transform(surface.polar_nodes);
  grid_ = std::make_shared<host::SurfaceGrid>(std::move(surface));
}

std::int64_t Surface::node_count() const { return grid_->node_count(); }

}  // namespace s3q
