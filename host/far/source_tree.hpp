// The tree over the bodies, with a bound on each node's outgoing expansion. Lengths are the world's, and
// potentials are over the promised error.
#pragma once

#include "host/far/ball_tree.hpp"
#include "host/far/body_sphere.hpp"

namespace s3q::host {

struct SourceNode {
  SourceBound bound;  // no degrees if it is too many wavelengths wide to be translated
  double guard;       // the radius of a ball that holds the spheres of its bodies
};

struct SourceTree {
  // The spheres are beside the plan's groups.
  SourceTree(const PlanSpec& spec, const std::vector<BodySphere>& spheres);

  // Of a leaf.
  int body_of(int node) const { return balls.order[balls.nodes[node].first]; }

  Medium medium;
  std::vector<int> groups;  // of the scene's bodies
  BallTree balls;           // a leaf is one body
  std::vector<SourceNode> nodes;
};

}  // namespace s3q::host
