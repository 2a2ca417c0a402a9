#include "host/far/near_targets.hpp"

#include <algorithm>

#include "host/support/parallel.hpp"
#include "kernels/math/expansions/leaf_value.hpp"

namespace s3q::host {
namespace {

// Calls visit(sorted target, its squared distance from the body's centre).
template <class Visit>
void for_each_target(const Body& body, const BallTree& targets, const std::vector<int>& leaves,
                     const Visit& visit) {
  for (const int leaf : leaves) {
    const BallNode& ball = targets.nodes[leaf];
    for (int i = ball.first; i < ball.first + ball.count; ++i) {
      const Position point = targets.point(i);
      visit(i, math::squared_length(
                   math::offset_from<double>(body.frame.centre, {point[0], point[1], point[2]})));
    }
  }
}

// The back ends round a squared distance in their own ways, and must find the same targets in the hole.
double clear_hole(const Body& body, double hole, const BallTree& targets, const std::vector<int>& leaves) {
  constexpr double kDoubt = 1 + 16 * math::kEpsilon;
  for (bool is_clear = false; !is_clear;) {
    is_clear = true;
    for_each_target(body, targets, leaves, [&](int /*target*/, double squared) {
      if (squared * kDoubt < hole || hole * kDoubt < squared) return;
      hole *= kDoubt * kDoubt * kDoubt;
      is_clear = false;
    });
  }
  return hole;
}

}  // namespace

NearTargets::NearTargets(const PlanSpec& spec, const SourceTree& sources,
                         const std::vector<BodySphere>& spheres, const BallTree& targets,
                         const Interactions& lists, bool own_nodes)
    : targets_of(spec.bodies.size()) {
  constexpr double kMargin = 1.001;
  for (std::size_t body = 0; body < spec.bodies.size(); ++body)
    holes.push_back(math::square(spheres[sources.groups[body]].radius * spec.bodies[body]->unit));
  std::vector<std::vector<int>> leaves_of(spec.bodies.size());
  for (const math::TargetLeaf& leaf : lists.leaves) {
    const BallNode& ball = targets.nodes[leaf.expansion];
    for (const int body : std::span(lists.neighbours).subspan(leaf.first_neighbour, leaf.neighbour_count)) {
      const double* centre = spec.bodies[body]->frame.centre;
      if (distance_between(ball.centre, {centre[0], centre[1], centre[2]}) <
          (ball.radius + std::sqrt(holes[body])) * kMargin)
        leaves_of[body].push_back(leaf.expansion);
    }
  }
  parallel_for(spec.options.threads, std::ssize(spec.bodies), [&](int /*thread*/, std::int64_t index) {
    const Body& body = *spec.bodies[index];
    holes[index] = clear_hole(body, holes[index], targets, leaves_of[index]);
    for_each_target(body, targets, leaves_of[index], [&](int sorted, double squared) {
      const std::int64_t node = targets.order[sorted] - body.first_node;
      if (squared < holes[index] && !(own_nodes && node >= 0 && node < body.surface->node_count()))
        targets_of[index].push_back(targets.order[sorted]);
    });
    targets_of[index].shrink_to_fit();
  });
  std::vector<int> counts(targets.order.size());
  for (const std::vector<int>& listed : targets_of) {
    for (const int target : listed) most_of_target = std::max(most_of_target, ++counts[target]);
  }
  const auto others = std::ssize(spec.bodies) - (own_nodes ? 1 : 0);
  expanded_targets = std::ranges::count_if(counts, [&](int count) { return count < others; });
}

}  // namespace s3q::host
