#pragma once

#include <span>

#include "s3q/geometry.hpp"

namespace s3q {

/// Triangles on a scene's bodies, for pictures. Each body's are closed, with no seam and no hole at a pole.
class Mesh {
 public:
  /// With `refinement`, from 1 to 64, intervals for each node in each direction. A coarse grid gets some
  /// more.
  explicit Mesh(const Scene& scene, std::int64_t refinement = 2);

  /// The x, y, z of each vertex in turn. They lie on the true surface.
  std::span<const double> points() const { return points_; }
  /// Three indices of vertices for each triangle, counterclockwise from outside.
  std::span<const std::int64_t> triangles() const { return triangles_; }
  /// The index of each vertex's body.
  std::span<const std::int64_t> bodies() const { return bodies_; }

  /// The interpolant of `samples` at the vertices. Each node has `channels` real numbers, as has each vertex
  /// of the result. Where the interpolant jumps, at a patch's edge or a pole, a vertex gets the mean.
  std::vector<double> interpolate(std::span<const double> samples, std::int64_t channels = 1) const;

 private:
  Scene scene_;
  int refinement_;
  std::vector<double> points_;
  std::vector<std::int64_t> triangles_, bodies_;
};

}  // namespace s3q
