#include "host/operators/crowd_costs.hpp"

#include <algorithm>
#include <limits>

#include "host/far/body_sphere.hpp"
#include "host/meridian/table_costs.hpp"

namespace s3q::host {
namespace {

// Of one body at one target, where that lies outside its sphere.
double far_cost(const PlanSpec& spec, const Body& body, double targets, CrowdUse use) {
  constexpr double kUpsampling = 1.5;
  constexpr double kTabulated = 100, kTables = 2e7;  // for each output
  const double plain = kUpsampling * folding_cost(spec.traits) * plain_term_cost(spec.traits) *
                       static_cast<double>(body.surface->node_count());
  return use == CrowdUse::kOperator ? plain
                                    : std::min(plain, spec.traits.outputs * (kTabulated + kTables / targets));
}

double tree_cost(const PlanSpec& spec, double targets, CrowdUse use) {
  constexpr double kSphere = 1e6;  // times a plain term
  constexpr double kBody = 1e5;    // the rest are for each channel
  constexpr double kTarget = 300, kNeighbour = 40, kMostNeighbours = 80;
  const auto bodies = static_cast<double>(spec.bodies.size());
  const double spheres = static_cast<double>(spec.groups.size()) * kSphere * folding_cost(spec.traits) *
                         plain_term_cost(spec.traits);
  return spheres / (use == CrowdUse::kOperator ? kApplications : 1) +
         math::expanded_channels(spec.traits) *
             (bodies * kBody + targets * (kTarget + kNeighbour * std::min(bodies, kMostNeighbours)));
}

// The share of the points that lie in a body's sphere.
double near_share(const PlanSpec& spec, const Body& body, const std::vector<double>& points) {
  const double radius = kSphereRadius * body.surface->profile->extent() * body.unit;
  if (spec.wavenumber.oscillation * radius > math::kMaxBodyOrder) return 1;
  const double* centre = body.frame.centre;
  double inside = 0;
  for (std::size_t i = 0; i < points.size(); i += 3)
    inside += static_cast<int>(math::square(points[i] - centre[0]) + math::square(points[i + 1] - centre[1]) +
                                   math::square(points[i + 2] - centre[2]) <
                               radius * radius);
  return 3 * inside / static_cast<double>(points.size());
}

}  // namespace

bool takes_tree(TargetEvaluator& evaluator, const PlanSpec& spec, const Targets& targets, CrowdUse use,
                Stream stream) {
  constexpr std::int64_t kSamples = 128;
  constexpr double kMostNearBodies = 512;  // of a target. Their lists would take more memory than all else
  if (!may_accelerate(spec.options) || spec.bodies.size() < 2 || targets.count() == 0 ||
      targets.count() > std::numeric_limits<int>::max() / 2)
    return false;
  if (spec.options.acceleration == Acceleration::kAlways) return true;
  const auto count = static_cast<double>(targets.count());
  const auto saving = [&](const auto& share_of) {
    double sum = 0;
    for (const auto& body : spec.bodies) sum += count * share_of(*body) * far_cost(spec, *body, count, use);
    return sum;
  };
  const double least = kLeastReturn * tree_cost(spec, count, use);
  if (saving([](const Body& /*body*/) { return 1.0; }) < least) return false;
  const std::vector<double> points =
      evaluator.sample(targets, static_cast<int>(std::min(kSamples, targets.count())), stream);
  double near_bodies = 0;
  const double saved = saving([&](const Body& body) {
    const double near = near_share(spec, body, points);
    near_bodies += near;
    return 1 - near;
  });
  return saved >= least && near_bodies <= kMostNearBodies;
}

}  // namespace s3q::host
