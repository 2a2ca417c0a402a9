#include "host/far/interactions.hpp"

#include <algorithm>
#include <optional>

#include "host/support/progress.hpp"

namespace s3q::host {
namespace {

// The largest ratio of a ball's radius to its centre's distance from the other ball. A larger one needs fewer
// translations, of a higher order.
constexpr double kOpening = 0.5;

class Traversal {
 public:
  Traversal(const SourceTree& sources, const std::vector<BodySphere>& spheres, const BallTree& targets,
            const math::KernelTraits& traits, std::size_t shares)
      : sources_(sources),
        spheres_(spheres),
        targets_(targets),
        channels_(math::expanded_channels(traits)),
        lost_degrees_(math::differentiates_expansions(traits) ? 1 : 0),
        progress_(std::ssize(targets.order)) {
    lists.share = kTruncationShare / static_cast<double>(shares);
    visit(0, {0}, 0);
  }

  Interactions lists;
  std::size_t most_of_target = 0;  // interactions

 private:
  // With `above` interactions of its ancestors.
  void visit(int target, std::vector<int> waiting, std::size_t above) {
    progress_.poll();
    const BallNode& ball = targets_.nodes[target];
    envelope_.clear();
    if (sources_.medium.translates(ball.radius))
      envelope_ = regular_envelope(sources_.medium, ball.radius, math::kMaxOrder + 1 - lost_degrees_);
    const auto first_crossing = std::ssize(lists.crossings);
    const auto first_neighbour = std::ssize(lists.neighbours);
    std::vector<int> passed_down;
    while (!waiting.empty()) {
      const int source = waiting.back();
      waiting.pop_back();
      const BallNode& bodies = sources_.balls.nodes[source];
      if (const std::optional<math::Translation> crossing = translation(source, target)) {
        if (crossing->to_order > 0) lists.crossings.push_back(*crossing);
        ++above;
      } else if (!bodies.is_leaf() && (ball.is_leaf() || sources_.nodes[source].bound.radius > ball.radius)) {
        waiting.insert(waiting.end(), {bodies.second, source + 1});
      } else if (ball.is_leaf()) {
        lists.neighbours.push_back(sources_.body_of(source));
        ++above;
      } else {
        passed_down.push_back(source);
      }
    }
    std::stable_sort(
        lists.crossings.begin() + first_crossing, lists.crossings.end(),
        [](const auto& a, const auto& b) { return a.from_order + a.to_order > b.from_order + b.to_order; });
    most_of_target = std::max(most_of_target, above);
    if (ball.is_leaf()) {
      lists.leaves.push_back(
          {.first = ball.first,
           .count = ball.count,
           .expansion = target,
           .neighbour_count = static_cast<int>(std::ssize(lists.neighbours) - first_neighbour),
           .first_neighbour = first_neighbour});
    } else {
      visit(target + 1, passed_down, above);
      visit(ball.second, std::move(passed_down), above);
    }
  }

  // Of order 0 if the whole field has decayed.
  std::optional<math::Translation> translation(int source, int target) const {
    constexpr double kClearance =
        1 + 1e-9;  // past the rounding of a distance, and past the widening of a hole
    const SourceBound& bound = sources_.nodes[source].bound;
    const BallNode& ball = targets_.nodes[target];
    const double distance = distance_between(sources_.balls.nodes[source].centre, ball.centre);
    if (distance <= (ball.radius + sources_.nodes[source].guard) * kClearance) return std::nullopt;
    const double reach = distance + ball.radius + bound.radius;
    const double strength = bound.strength(reach);
    if (strength * sources_.medium.falloff(distance - ball.radius - bound.radius) <= lists.share)
      return math::Translation{.from = source, .to = target, .from_order = 0, .to_order = 0};
    if (bound.radius > kOpening * (distance - ball.radius) ||
        ball.radius > kOpening * (distance - bound.radius))
      return std::nullopt;
    const int from = outgoing_order(sources_.medium, bound, distance - ball.radius, reach, lists.share / 2);
    if (from == kNoOrder) return std::nullopt;
    const int to = incoming_order(sources_.medium, ball.radius, envelope_, strength, distance - bound.radius,
                                  lists.share / 2);
    if (to == kNoOrder || is_cheaper_as_neighbour(source, ball, from, to)) return std::nullopt;
    return math::Translation{.from = source,
                             .to = target,
                             .from_order = static_cast<std::uint8_t>(from),
                             .to_order = static_cast<std::uint8_t>(to + lost_degrees_)};
  }

  // By the multiplications of each.
  bool is_cheaper_as_neighbour(int source, const BallNode& ball, double from, double to) const {
    constexpr double kLegendreStep = 4, kLocating = 100, kTurning = 30, kWaveEntry = 5;
    if (!ball.is_leaf() || !sources_.balls.nodes[source].is_leaf()) return false;
    const double parts = math::oscillates(sources_.medium.wave) ? 2 : 1;
    const double modes = std::min<double>(from, spheres_[sources_.groups[sources_.body_of(source)]].modes);
    const double direct = (lost_degrees_ > 0 ? math::kVectorChannels : 1) * ball.count *
                          (kLocating + modes * (from - modes / 2) * (kLegendreStep + 2 * parts * channels_));
    const double axial =
        from * to * std::min(from, to) * (sources_.medium.wave == math::Wave::kNone ? 1 : kWaveEntry);
    return direct < channels_ * (from * from * (from + kTurning) + to * to * (to + kTurning) + axial);
  }

  const SourceTree& sources_;
  const std::vector<BodySphere>& spheres_;
  const BallTree& targets_;
  int channels_;
  int lost_degrees_;  // the gradient of an incoming expansion has one degree less
  Progress progress_;
  std::vector<double> envelope_;  // of the target node in hand
};

}  // namespace

// A target's interactions share the tolerance equally. Their number grows as the logarithm of that of the
// bodies, and is known only afterwards.
Interactions find_interactions(const SourceTree& sources, const std::vector<BodySphere>& spheres,
                               const BallTree& targets, const math::KernelTraits& traits) {
  constexpr std::size_t kUsualInteractions = 1024;
  for (std::size_t shares = kUsualInteractions;;) {
    shares = std::min(shares, sources.groups.size());
    Traversal traversal(sources, spheres, targets, traits, shares);
    if (traversal.most_of_target <= shares) return std::move(traversal.lists);
    shares = traversal.most_of_target + traversal.most_of_target / 2;
  }
}

}  // namespace s3q::host
