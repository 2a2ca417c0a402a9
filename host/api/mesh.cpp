#include "s3q/mesh.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "host/geometry/surface.hpp"
#include "host/numerics/matrix.hpp"
#include "host/support/arrays.hpp"
#include "host/support/fail.hpp"
#include "host/support/system.hpp"
#include "kernels/math/rules/classify.hpp"

namespace s3q {
namespace {

using host::Index;
using host::Matrix;

// The vertices of one surface lie on circles, at equal steps of θ on each patch. A circle on the axis is one
// vertex, and a ring's last circle is its first.
struct Circles {
  static constexpr int kFewestPolar = 8, kFewestAzimuthal = 16;

  Circles(const host::SurfaceGrid& surface, int refinement)
      : grid(surface),
        steps(Index{refinement} * std::max(surface.polar_nodes, kFewestPolar)),
        azimuths(refinement * std::max(surface.azimuthal_nodes, kFewestAzimuthal)),
        last(steps * surface.patches),
        is_ring(surface.profile->is_ring()) {}

  Index vertex_count() const { return is_ring ? last * azimuths : (last - 1) * azimuths + 2; }
  bool is_pole(Index circle) const { return !is_ring && circle % last == 0; }
  host::TwoDouble t(Index step) const {
    return host::TwoDouble(2.0 * static_cast<double>(step)) / static_cast<double>(steps) - 1;
  }

  Index vertex(Index circle, Index azimuth) const {
    if (is_ring) return circle % last * azimuths + azimuth % azimuths;
    return circle == 0 ? 0 : 1 + (circle - 1) * azimuths + (circle == last ? 0 : azimuth % azimuths);
  }

  std::vector<math::Point> outline() const {
    std::vector<math::Point> points;
    for (Index circle = 0; circle < last + (is_ring ? 0 : 1); ++circle) {
      const auto patch = static_cast<int>(std::min<Index>(circle / steps, grid.patches - 1));
      const host::Stretch& stretch = grid.patch(patch);
      points.push_back(
          rounded(grid.profile->position(stretch.piece, stretch.theta_at(t(circle - patch * steps)))));
      if (is_pole(circle)) points.back().im = 0;
    }
    return points;
  }

  // From a patch's rings to its circles, both edges included.
  Matrix polar_interpolation() const {
    std::vector<host::TwoDouble> places;
    for (Index step = 0; step <= steps; ++step) places.push_back(t(step));
    return host::ConstView(host::gauss_interpolation(grid.polar_nodes, places).data(), grid.polar_nodes,
                           steps + 1);
  }

  const host::SurfaceGrid& grid;
  Index steps;
  int azimuths;
  Index last;
  bool is_ring;
};

void add_points(const host::Body& body, const Circles& circles, std::vector<double>& points) {
  const auto phases = host::equispaced_phases(circles.azimuths);
  Index circle = 0;
  for (const math::Point& ring : circles.outline()) {
    for (const math::Point& phase : std::span(phases).first(circles.is_pole(circle++) ? 1 : phases.size())) {
      const auto offset = math::to_world(body.frame, phase, {ring.im, 0, ring.re}) * body.unit;
      for (int c = 0; c < 3; ++c) points.push_back(body.frame.centre[c] + offset[c]);
    }
  }
}

// The normal is the orientation times ∂θ × ∂φ.
void add_triangles(const Circles& circles, std::int64_t first_vertex, std::vector<std::int64_t>& triangles) {
  const auto add = [&](Index a, Index b, Index c) {
    if (a == b || b == c || c == a) return;  // at a pole
    if (circles.grid.profile->orientation() < 0) std::swap(b, c);
    triangles.insert(triangles.end(), {first_vertex + a, first_vertex + b, first_vertex + c});
  };
  for (Index i = 0; i < circles.last; ++i) {
    for (Index j = 0; j < circles.azimuths; ++j) {
      add(circles.vertex(i, j), circles.vertex(i + 1, j), circles.vertex(i + 1, j + 1));
      add(circles.vertex(i, j), circles.vertex(i + 1, j + 1), circles.vertex(i, j + 1));
    }
  }
}

// Takes one surface's samples to its vertices.
class Interpolation {
 public:
  Interpolation(const Circles& circles, int channels)
      : circles_(circles),
        channels_(channels),
        polar_(circles.polar_interpolation()),
        of_nodes_(circles.grid.azimuthal_nodes, channels, 1),
        of_vertices_(circles.azimuths, channels, 1) {}

  void append(const double* samples, std::vector<double>& values) const {
    const host::SurfaceGrid& grid = circles_.grid;
    Matrix sums = Matrix::Zero(channels_, circles_.vertex_count());
    Eigen::RowVectorXd counts = Eigen::RowVectorXd::Zero(sums.cols());
    for (Index patch = 0; patch < grid.patches; ++patch, samples += grid.patch_nodes() * channels_) {
      const Matrix rings =
          host::product(host::ConstView(samples, channels_ * grid.azimuthal_nodes, grid.polar_nodes), polar_);
      for (Index step = 0; step < rings.cols(); ++step) {
        const Matrix around = upsampled(rings.col(step).data());
        for (Index j = 0; j < around.cols(); ++j) {
          const Index vertex = circles_.vertex(patch * circles_.steps + step, j);
          sums.col(vertex) += around.col(j);
          ++counts[vertex];
        }
      }
    }
    sums.array().rowwise() /= counts.array();
    values.insert(values.end(), sums.data(), sums.data() + sums.size());
  }

 private:
  // The modes are padded with zeros. The Nyquist mode, a cosine, then stands for both its signs.
  Matrix upsampled(const double* ring) const {
    const int count = circles_.grid.azimuthal_nodes;
    std::vector<double> modes(of_vertices_.mode_count());
    of_nodes_.to_modes(ring, modes.data());
    for (Index i = 0; count % 2 == 0 && count < circles_.azimuths && i < 2 * channels_; ++i)
      modes[count * channels_ + i] /= 2;
    Matrix around(channels_, circles_.azimuths);
    of_vertices_.to_samples(modes.data(), around.data());
    return around / count;
  }

  Circles circles_;
  Index channels_;
  Matrix polar_;
  host::ColumnFft of_nodes_, of_vertices_;
};

}  // namespace

Mesh::Mesh(const Scene& scene, std::int64_t refinement)
    : scene_(scene), refinement_(static_cast<int>(refinement)) {
  constexpr int kFinest = 64;
  constexpr std::int64_t kBytesOfVertex = 80;  // with its two triangles
  host::require(refinement >= 1 && refinement <= kFinest, "a mesh's refinement must be from 1 to ", kFinest,
                ", not ", refinement);
  host::require(scene.body_count() > 0, "the scene has no bodies");
  std::int64_t count = 0;
  for (const auto& body : scene.bodies_) count += Circles(*body->surface, refinement_).vertex_count();
  host::require_memory_for(count, 2 * kBytesOfVertex);  // a caller will copy it
  points_.reserve(3 * count);
  triangles_.reserve(6 * count);
  for (std::int64_t index = 0; index < scene.body_count(); ++index) {
    const Circles circles(*scene.bodies_[index]->surface, refinement_);
    add_points(*scene.bodies_[index], circles, points_);
    add_triangles(circles, std::ssize(bodies_), triangles_);
    bodies_.insert(bodies_.end(), circles.vertex_count(), index);
  }
}

std::vector<double> Mesh::interpolate(std::span<const double> samples, std::int64_t channels) const {
  constexpr int kMostChannels = 1024;
  host::require(channels >= 1 && channels <= kMostChannels, "the channels must be from 1 to ", kMostChannels,
                ", not ", channels);
  host::require(std::ssize(samples) == channels * scene_.node_count(), "there are ", samples.size(),
                " samples, but ", scene_.node_count(), " nodes with ", channels, " each need ",
                channels * scene_.node_count());
  host::largest_sample(samples, static_cast<int>(channels));  // refuses what is not finite
  host::require_memory_for(std::ssize(bodies_), 2 * channels * std::int64_t{sizeof(double)});
  std::map<const host::SurfaceGrid*, Interpolation> of_surfaces;
  std::vector<double> values;
  for (const auto& body : scene_.bodies_) {
    const auto own = of_surfaces
                         .try_emplace(body->surface.get(), Circles(*body->surface, refinement_),
                                      static_cast<int>(channels))
                         .first;
    own->second.append(&samples[body->first_node * channels], values);
  }
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); }))
    host::fail(ErrorCode::kLimitExceeded, "the interpolant overflows; scale the density down");
  return values;
}

}  // namespace s3q
