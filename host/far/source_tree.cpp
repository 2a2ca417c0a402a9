#include "host/far/source_tree.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/parallel.hpp"

namespace s3q::host {
namespace {

std::vector<double> centres(const Bodies& bodies) {
  std::vector<double> all;
  for (const auto& body : bodies) all.insert(all.end(), body->frame.centre, body->frame.centre + 3);
  return all;
}

// A body that reaches out to this share of the node's radius. Past its turning point, R_n falls inward at
// least as the power n - κ · radius.
void add_body(const SourceBound::Part& body, double share, double oscillating, SourceBound::Part& node) {
  constexpr double kNegligible = 1e-100;  // short of the slow subnormal numbers
  node.strength += body.strength;
  double power = 1;
  for (int n = 0; n < std::ssize(node.degrees) && power > kNegligible; ++n) {
    node.degrees[n] += body.strength * power;
    if (n >= oscillating) power *= share;
  }
}

SourceNode joined(const SourceTree& tree, const BallNode& ball, const std::vector<int>& leaves) {
  const std::span<const int> own = std::span(leaves).subspan(ball.first, ball.count);
  const auto offset = [&](int leaf) { return distance_between(tree.balls.nodes[leaf].centre, ball.centre); };
  SourceNode node{.bound = {}, .guard = 0};
  SourceBound& bound = node.bound;
  for (const int leaf : own) {
    bound.radius = std::max(bound.radius, offset(leaf) + tree.nodes[leaf].bound.radius);
    node.guard = std::max(node.guard, offset(leaf) + tree.nodes[leaf].guard);
  }
  const bool is_translated = tree.medium.translates(bound.radius);
  const int degrees = is_translated ? math::kMaxOrder + 1 : 0;
  const std::vector<double> envelope =
      is_translated ? regular_envelope(tree.medium, bound.radius, degrees) : std::vector<double>();
  for (const auto part : {&SourceBound::harmonic, &SourceBound::pressure}) {
    (bound.*part).degrees.resize(degrees);
    for (const int leaf : own) {
      const SourceBound& body = tree.nodes[leaf].bound;
      add_body(body.*part, (offset(leaf) + body.radius) / bound.radius,
               tree.medium.oscillating_degrees(bound.radius), bound.*part);
    }
    for (int n = 0; n < degrees; ++n) (bound.*part).degrees[n] *= envelope[n];
  }
  return node;
}

}  // namespace

SourceTree::SourceTree(const PlanSpec& spec, const std::vector<BodySphere>& spheres)
    : medium{.wave = spec.traits.wave, .wavenumber = spec.wavenumber},
      groups(groups_of_bodies(spec)),
      balls(centres(spec.bodies), 1, spec.options.threads),
      nodes(balls.nodes.size()) {
  std::vector<int> leaves;
  for (int index = 0; index < std::ssize(nodes); ++index) {
    if (!balls.nodes[index].is_leaf()) continue;
    leaves.push_back(index);
    const Body& body = *spec.bodies[body_of(index)];
    const BodySphere& sphere = spheres[groups[body_of(index)]];
    nodes[index] = {.bound = sphere.bound.scaled(
                        body.unit, sphere.input_scale * spec.traits.factor / spec.tolerance_on(body)),
                    .guard = sphere.radius * body.unit};
    const bool is_translated = medium.translates(nodes[index].bound.radius);
    for (const auto part : {&SourceBound::harmonic, &SourceBound::pressure})
      (nodes[index].bound.*part)
          .degrees.resize(is_translated ? std::min(math::kMaxOrder, sphere.order) + 1 : 0);
  }
  parallel_for(spec.options.threads, std::ssize(nodes), [&](int /*thread*/, std::int64_t index) {
    if (!balls.nodes[index].is_leaf()) nodes[index] = joined(*this, balls.nodes[index], leaves);
  });
}

}  // namespace s3q::host
