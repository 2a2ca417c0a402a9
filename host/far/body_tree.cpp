#include "host/far/body_tree.hpp"

#include <algorithm>

namespace s3q::host {
namespace {

// With about as many leaves as bodies, the translations and the neighbours' own expansions cost about the
// same.
BallTree target_tree(const PlanSpec& spec, const SourceTree& sources, std::span<const double> points) {
  constexpr std::size_t kSmallestLeaf = 96, kLargestLeaf = 2048;
  constexpr double kSmallestRadius =
      1e-6;  // over a body's. A leaf's radius is its scale, and its points may coincide
  BallTree tree(
      points,
      static_cast<int>(std::clamp(points.size() / 3 / spec.bodies.size(), kSmallestLeaf, kLargestLeaf)),
      spec.options.threads);
  double smallest = math::kHuge;
  for (const SourceNode& node : sources.nodes)
    smallest = std::min(smallest, kSmallestRadius * node.bound.radius);
  for (BallNode& node : tree.nodes) node.radius = std::max(node.radius, smallest);
  return tree;
}

// The highest order that each node needs for its own translations, and with that of its ancestors.
struct NodeOrders {
  NodeOrders(const BallTree& tree, const std::vector<math::Translation>& crossings,
             int math::Translation::*node, std::uint8_t math::Translation::*order)
      : own(tree.nodes.size()) {
    for (const math::Translation& crossing : crossings)
      own[crossing.*node] = std::max(own[crossing.*node], crossing.*order);
    inherited = own;
    for (std::size_t i = 1; i < own.size(); ++i)
      inherited[i] = std::max(own[i], inherited[tree.nodes[i].parent]);
  }

  std::vector<std::uint8_t> own, inherited;
};

void find_runs(TranslationList& list) {
  for (std::size_t i = 0; i < list.translations.size(); ++i) {
    if (i == 0 || list.translations[i].to != list.translations[i - 1].to)
      list.starts.push_back(static_cast<std::int64_t>(i));
  }
  list.starts.push_back(std::ssize(list.translations));
}

}  // namespace

TreeLayout::TreeLayout(const PlanSpec& spec, const BodySpheres& spheres, std::span<const double> points,
                       bool own_nodes)
    : sources(spec, spheres),
      targets(target_tree(spec, sources, points)),
      lists(find_interactions(sources, spheres, targets, spec.traits)),
      near(spec, sources, spheres, targets, lists, own_nodes) {}

BodyTree::BodyTree(const QuadratureRules& rules, std::shared_ptr<const BodySpheres> spheres,
                   TreeLayout layout)
    : traits(rules.spec.traits),
      wavenumber_(rules.spec.wavenumber),
      spheres_(std::move(spheres)),
      products_{ModeProducts(traits).list} {
  add_bodies(rules, layout);
  const std::vector<int> outgoing = add_sources(layout);
  const std::vector<int> incoming = add_targets(layout);
  passes[math::kCross].translations = std::move(layout.lists.crossings);
  for (math::Translation& crossing : passes[math::kCross].translations) {
    crossing.from = outgoing[crossing.from];
    crossing.to = incoming[crossing.to];
  }
  for (TranslationList& list : passes) find_runs(list);
  leaves = std::move(layout.lists.leaves);
  for (math::TargetLeaf& leaf : leaves) leaf.expansion = incoming[leaf.expansion];
  neighbours_ = std::move(layout.lists.neighbours);
  order_ = std::move(layout.targets.order);
  coordinates_ = std::move(layout.targets.coordinates);
  harmonics_.emplace(std::max(1, std::ranges::max(expansions_, {}, &math::Expansion::order).order),
                     std::ranges::max(records_, {}, &math::SphereRecord::order).order, most_modes);
}

void BodyTree::add_bodies(const QuadratureRules& rules, const TreeLayout& layout) {
  for (const BodySphere& sphere : *spheres_) {
    const math::SurfaceRecord& surface = rules.surfaces[records_.size()];
    records_.push_back({.order = sphere.order,
                        .modes = sphere.modes,
                        .sampled_modes = sphere.sampled_modes,
                        .terms = surface.patch_count * surface.terms,
                        .row_length = surface.row_length,
                        .radius = sphere.radius,
                        .nodes = nullptr,
                        .factors = nullptr,
                        .map = nullptr,
                        .order_at = {}});
    sphere.set_orders(layout.lists.share, records_.back());
    most_modes = std::max(most_modes, sphere.modes);
  }
  for (const int place : rules.places_of_bodies()) {
    const math::BodyRecord& body = rules.bodies[place];
    const BodySphere& sphere = (*spheres_)[body.surface];
    sources.push_back({.frame = body.frame,
                       .sphere = body.surface,
                       .scale = sphere.bound.radius * rules.placed[place]->unit,
                       .hole_squared = layout.near.holes[sources.size()],
                       .output_scale = body.output_scale,
                       .series = body.series,
                       .own = own_numbers});
    own_numbers += std::int64_t{2} * math::expanded_channels(traits) * sphere.modes * sphere.order;
  }
}

int BodyTree::add_expansion(const Position& centre, double scale, int order) {
  expansions_.push_back({.centre = {centre[0], centre[1], centre[2]},
                         .scale = scale,
                         .first = coefficient_numbers,
                         .order = order});
  coefficient_numbers += std::int64_t{math::expanded_channels(traits)} * math::coefficient_count(order);
  return static_cast<int>(expansions_.size()) - 1;
}

// Both return each node's expansion.
std::vector<int> BodyTree::add_sources(const TreeLayout& layout) {
  const BallTree& balls = layout.sources.balls;
  const NodeOrders orders(balls, layout.lists.crossings, &math::Translation::from,
                          &math::Translation::from_order);
  std::vector<int> expansion_of(balls.nodes.size());
  std::vector<int> leaf_of(sources.size());
  for (int node = 0; node < std::ssize(balls.nodes); ++node) {
    if (balls.nodes[node].is_leaf()) leaf_of[layout.sources.body_of(node)] = node;
  }
  for (const int node : leaf_of) {
    const math::SourceRecord& source = sources[expansions_.size()];
    expansion_of[node] = add_expansion(balls.nodes[node].centre, source.scale,
                                       std::min<int>(orders.inherited[node], records_[source.sphere].order));
  }
  for (int node = 0; node < std::ssize(balls.nodes); ++node) {
    const BallNode& ball = balls.nodes[node];
    if (ball.is_leaf() || orders.own[node] == 0) continue;
    expansion_of[node] =
        add_expansion(ball.centre, layout.sources.nodes[node].bound.radius, orders.own[node]);
    for (const int body : std::span(balls.order).subspan(ball.first, ball.count)) {
      passes[math::kGather].translations.push_back(
          {.from = body,
           .to = expansion_of[node],
           .from_order = static_cast<std::uint8_t>(std::min<int>(expansions_[body].order, orders.own[node])),
           .to_order = orders.own[node]});
    }
  }
  return expansion_of;
}

std::vector<int> BodyTree::add_targets(const TreeLayout& layout) {
  const BallTree& balls = layout.targets;
  const NodeOrders orders(balls, layout.lists.crossings, &math::Translation::to,
                          &math::Translation::to_order);
  std::vector<int> expansion_of;
  for (std::size_t node = 0; node < balls.nodes.size(); ++node) {
    const BallNode& ball = balls.nodes[node];
    expansion_of.push_back(
        add_expansion(ball.centre, ball.radius, ball.is_leaf() ? orders.inherited[node] : orders.own[node]));
    for (int above = ball.parent; ball.is_leaf() && above >= 0; above = balls.nodes[above].parent) {
      if (orders.own[above] > 0)
        passes[math::kScatter].translations.push_back({.from = expansion_of[above],
                                                       .to = expansion_of[node],
                                                       .from_order = orders.own[above],
                                                       .to_order = orders.own[above]});
    }
  }
  return expansion_of;
}

}  // namespace s3q::host
