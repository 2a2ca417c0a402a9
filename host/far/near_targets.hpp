// The targets that lie in each body's sphere, and so are not served by its expansion.
#pragma once

#include "host/far/interactions.hpp"

namespace s3q::host {

struct NearTargets {
  // With `own_nodes` the targets are the scene's nodes, and no body lists its own.
  NearTargets(const PlanSpec& spec, const SourceTree& sources, const std::vector<BodySphere>& spheres,
              const BallTree& targets, const Interactions& lists, bool own_nodes);

  // Both beside the scene's bodies.
  std::vector<std::vector<int>> targets_of;  // by the caller's indices
  std::vector<double>
      holes;  // the sphere's radius squared, widened until no rounding could move a target across it

  int most_of_target = 0;             // bodies that list it
  std::int64_t expanded_targets = 0;  // that lie outside some sphere
};

}  // namespace s3q::host
