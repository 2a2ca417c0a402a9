#include "host/near/panel_tree.hpp"

#include <algorithm>
#include <cmath>

#include "host/accuracy/polar_predictors.hpp"
#include "host/numerics/gauss.hpp"
#include "host/support/fail.hpp"

namespace s3q::host {
namespace {

using math::AzimuthalRule;
using math::Point;
using math::PolarRule;
using math::PrecisePoint;

// Deeper pairs go to the fallback. That bounds the panels of a pair, for which a device must keep room.
constexpr int kDeepest = 46;
// No target off the surface takes the tree this deep.
constexpr int kBottom = 100;

struct BoundingEllipse {
  Zone zone;
  double circumradius;  // from the panel's centre
};

// With its axes along and across `direction`.
BoundingEllipse bounding_ellipse(const std::vector<Point>& points, const Point& direction) {
  constexpr double kBetweenSamples = 1.01;
  Point lower{math::kHuge, math::kHuge};
  Point upper{-math::kHuge, -math::kHuge};
  for (const Point& point : points) {
    const Point turned = point * conj(direction);
    lower = {std::min(lower.re, turned.re), std::min(lower.im, turned.im)};
    upper = {std::max(upper.re, turned.re), std::max(upper.im, turned.im)};
  }
  const Point centre = (lower + upper) * 0.5;
  Point axes = (upper - lower) * 0.5;
  double stretch = 0;
  for (const Point& point : points) {
    const Point turned = point * conj(direction) - centre;
    stretch = std::max(stretch, std::hypot(turned.re / axes.re, turned.im / axes.im));
  }
  axes = axes * (stretch * kBetweenSamples);
  double circumradius = 0;
  static const auto kPhases = equispaced_phases(32);
  for (const Point& phase : kPhases)
    circumradius = std::max(circumradius, modulus(centre + Point{axes.re * phase.re, axes.im * phase.im}));
  return {{centre * direction, direction * Point{0, 1 / axes.im}, direction * (1 / axes.re)},
          circumradius * kBetweenSamples};
}

bool gauss_is_enough(const Panel& panel, const PrecisePoint& target) {
  // The mirror image of the target has roots too.
  const Point offset = difference(target, panel.centre);
  return panel.resolves && !panel.zone.holds(offset) &&
         !panel.zone.holds({offset.re, offset.im - 2 * target.high.im});
}

}  // namespace

struct PanelTree::Walk {
  const SurfaceRules& own;
  const math::NearTarget& target;
  std::vector<PanelUse>& uses;
  bool may_swap;
  int deepest;
};

PanelTree::PanelTree(const QuadratureRules& rules, std::size_t byte_budget)
    : rules_(rules), byte_budget_(byte_budget), roots_(rules.patches.size()) {}

bool PanelTree::make_room() {
  if (panels_.size() * sizeof(Panel) + geometries_.size() * sizeof(math::PanelGeometry) <= byte_budget_)
    return false;
  std::ranges::fill(roots_, nullptr);
  panels_.clear();
  geometries_.clear();
  return true;
}

bool PanelTree::refine(int surface, int patch, const math::NearTarget& target, std::vector<PanelUse>& uses) {
  const std::size_t before = uses.size();
  Walk walk{.own = rules_.of_surfaces[surface],
            .target = target,
            .uses = uses,
            .may_swap = true,
            .deepest = kDeepest};
  if (descend(root(surface, patch), walk)) return true;
  uses.resize(before);
  return false;
}

void PanelTree::refine_without_swap(int surface, int patch, const math::NearTarget& target,
                                    std::vector<PanelUse>& uses) {
  Walk walk{.own = rules_.of_surfaces[surface],
            .target = target,
            .uses = uses,
            .may_swap = false,
            .deepest = kBottom};
  if (!descend(root(surface, patch), walk)) {
    fail(ErrorCode::kToleranceUnreachable, "a target lies too close to the surface to tell its side");
  }
}

bool PanelTree::descend(Panel& panel, Walk& walk) {
  const PrecisePoint& target = walk.target.meridian;
  if (gauss_is_enough(panel, target)) {
    use(panel, PolarRule::kGauss, walk);
    return true;
  }
  if (panel.swaps && walk.may_swap && panel.zone.holds(difference(target, panel.centre))) {
    use(panel, PolarRule::kSwap, walk);
    return true;
  }
  return panel.depth < walk.deepest && descend(half(walk.own, panel, 0), walk) &&
         descend(half(walk.own, panel, 1), walk);
}

void PanelTree::use(Panel& panel, PolarRule rule, Walk& walk) {
  const ErrorBudget& budget = walk.own.budget;
  if (panel.geometry == nullptr) add_geometry(*budget.profile, panel);
  AzimuthalRule azimuthal =
      budget.samples_numerators ? AzimuthalRule::kTransformed : AzimuthalRule::kCachedModes;
  if (budget.traits.wave != math::Wave::kNone && rule == PolarRule::kGauss) {
    bool trapezoidal = true;
    double widest_squared = 0;
    for (int node = 0; node < rules_.spec.rule.order; ++node) {
      const auto ring = math::ring_at<double>(*panel.geometry, node, walk.target);
      trapezoidal &= ring.gap_squared() >= walk.own.trapezoidal_ratio * ring.spread();
      widest_squared = std::max(widest_squared, ring.gap_squared() + ring.spread());
    }
    const bool splits = budget.wavenumber.decay * std::sqrt(widest_squared) <= budget.split_limit;
    if (!splits) azimuthal = AzimuthalRule::kGraded;
    if (trapezoidal && !(splits && rules_.spec.options.fft_at_each_node))
      azimuthal = AzimuthalRule::kTrapezoidal;
  }
  walk.uses.push_back({.panel = &panel, .polar = rule, .azimuthal = azimuthal});
}

Panel& PanelTree::root(int surface, int patch) {
  Panel*& root = roots_[rules_.surfaces[surface].first_patch + patch];
  if (root == nullptr) {
    const SurfaceRules& own = rules_.of_surfaces[surface];
    root = &add_panel(own, own.grid->patch(patch));
  }
  return *root;
}

Panel& PanelTree::half(const SurfaceRules& own, Panel& panel, int which) {
  Panel*& half = panel.halves[which];
  if (half == nullptr) {
    half = &add_panel(own, panel.stretch.half(2 * which - 1));
    half->depth = panel.depth + 1;
  }
  return *half;
}

Panel& PanelTree::add_panel(const SurfaceRules& own, const Stretch& stretch) {
  const int order = rules_.spec.rule.order;
  Panel& panel = panels_.emplace_back();
  panel.index = static_cast<int>(panels_.size()) - 1;
  panel.stretch = stretch;
  const Profile& profile = *own.budget.profile;
  panel.centre = precise(profile.position(stretch.piece, stretch.theta));
  const PolarPredictor predictor(own.budget, own.spectrum, stretch);
  const std::optional<double> radius = predictor.critical_radius(order, PolarPredictor::kLargestRadius);
  if (!radius) return panel;

  const Point chord = predictor.offset(1) - predictor.offset(-1);  // a whole ring has none
  const Point direction = norm(chord) > 0 ? chord * (1 / modulus(chord)) : Point{1, 0};
  const BoundingEllipse bound = bounding_ellipse(predictor.image(*radius), direction);
  panel.zone = bound.zone;
  panel.resolves = true;
  if (const auto curve = predictor.swap_curve(order, bound.circumradius)) {
    panel.swaps = true;
    panel.curve = *curve;
  }
  return panel;
}

void PanelTree::add_geometry(const Profile& profile, Panel& panel) {
  const int order = rules_.spec.rule.order;
  const GaussRule& rule = gauss_rule(order);
  const Stretch& stretch = panel.stretch;
  math::PanelGeometry& geometry = geometries_.emplace_back();
  // A deep panel serves few targets, so its set-up counts. It is so nearly straight that its own polynomial
  // in doubles is good to rounding.
  constexpr int kDeep = 10;
  constexpr double kNearlyStraight = 0.01;
  std::optional<math::LocalCurve> curve =
      panel.depth >= kDeep && !panel.swaps ? profile.local_curve(stretch) : std::nullopt;
  if (curve && curve->bend > kNearlyStraight) curve.reset();
  for (int i = 0; i < order; ++i) {
    const TwoDouble theta = stretch.theta_at(rule.nodes[i]);
    const TwoDouble weight = stretch.half_angle * rule.weights[i];
    const double t = rule.nodes[i].high;
    const Point offset = curve ? math::offset_at(*curve, t)
                               : difference(precise(profile.position(stretch.piece, theta)), panel.centre);
    const Point slope = curve ? slope_at(*curve, t) * rule.weights[i].high
                              : rounded(profile.slope(stretch.piece, theta) * weight);
    geometry.dz[i] = offset.re;
    geometry.dr[i] = offset.im;
    geometry.normal_r[i] = -slope.re * profile.orientation();
    geometry.normal_z[i] = slope.im * profile.orientation();
    geometry.speed[i] = modulus(slope);
    geometry.weight[i] = weight.high;
  }
  geometry.start = precise(profile.edge(stretch, -1));
  geometry.centre = panel.centre;
  geometry.end = precise(profile.edge(stretch, 1));
  geometry.theta = stretch.theta.high;
  geometry.half_angle = stretch.half_angle.high;
  geometry.patch_centre = stretch.patch_centre;
  geometry.patch_half_width = stretch.patch_half_width;
  geometry.curve = panel.curve;
  panel.geometry = &geometry;
}

}  // namespace s3q::host
