// The generating curve as nearly straight arcs, each within one patch, and how far a point is from them.
#pragma once

#include "host/geometry/surface.hpp"

namespace s3q::host {

struct PatchArc {
  int patch;
  math::Point centre;
  math::LocalCurve curve;
  double curving;  // bounds |Z''| on [-1, 1]

  math::Point at(double t) const { return centre + math::offset_at(curve, t); }
};

// Neighbouring arcs, from `first` up to `end`.
struct ArcRun {
  int first = 0, end = 0;
};

struct NearestArc {
  double distance;  // at most the true one, and within a few percent of it
  int arc;
  math::Point direction;  // about the unit tangent there
};

class Arcs {
 public:
  explicit Arcs(const SurfaceGrid& grid);

  const PatchArc& operator[](int index) const { return arcs_[index]; }
  double patch_length(int patch) const { return patch_lengths_[patch]; }

  NearestArc nearest(const math::Point& point, ArcRun except = {}) const;
  // The arcs of its patch, around the nearest one, over which the curve is a graph on that tangent.
  ArcRun graph_around(const NearestArc& foot) const;
  // To the rest of the curve, and to the run's own two ends.
  double distance_beyond(const math::Point& point, ArcRun run) const;

 private:
  void add(const Profile& profile, int patch, const Stretch& stretch);

  std::vector<PatchArc> arcs_;
  std::vector<double> patch_lengths_;
};

}  // namespace s3q::host
