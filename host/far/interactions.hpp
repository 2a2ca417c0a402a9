// Which expansions serve which targets: a traversal of the two trees together. Each pair of a body and a
// target is met once, by a translation between two nodes, or as a neighbour of the target's leaf.
#pragma once

#include "host/far/source_tree.hpp"

namespace s3q::host {

struct Interactions {
  // From source nodes to target nodes, by the latter and then by falling order.
  std::vector<math::Translation> crossings;
  std::vector<int> neighbours;           // bodies
  std::vector<math::TargetLeaf> leaves;  // their `expansion` is their node
  double share;                          // of the tolerance, for what a neighbour's expansion leaves out
};

// The targets' radii must be positive.
Interactions find_interactions(const SourceTree& sources, const std::vector<BodySphere>& spheres,
                               const BallTree& targets, const math::KernelTraits& traits);

}  // namespace s3q::host
