#include "host/outline/fit.hpp"

#include <algorithm>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>

namespace s3q::host {
namespace {

using Samples = std::vector<OutlineSample>;
using Knots = std::vector<Knot>;

// Slides u to the point of the spline that is closest to the sample, and returns their distance.
double project(const Spline& spline, const OutlineSample& sample, double& u) {
  constexpr int kSteps = 2;
  constexpr double kLongestStep = 8;  // tolerances
  for (int step = 0;; ++step) {
    const Spline::Tangent tangent = spline.at(spline.piece_at(u), u);
    const math::Point miss = sample.point - tangent.position;
    if (!std::isfinite(norm(miss / tangent.slope))) return INFINITY;
    if (step == kSteps) return modulus(miss);
    const double longest = kLongestStep * sample.tolerance;
    u = std::clamp(u + std::clamp((miss / tangent.slope).re, -longest, longest), sample.first_u,
                   sample.last_u);
  }
}

// A piece that all but stops, or leaves the half plane, would be refused or slow to evaluate on.
bool is_regular(const Spline& spline, int piece) {
  constexpr int kChecks = 24;
  constexpr double kSlowest = 0.3;
  for (int i = 0; i < kChecks; ++i) {
    const double share = math::square(std::sin(math::kPi * (i + 0.5) / (2 * kChecks)));
    const Spline::Tangent tangent =
        spline.at(piece, std::lerp(spline.knots()[piece].u, spline.knots()[piece + 1].u, share));
    if (!(tangent.position.im > 0 && modulus(tangent.slope) > kSlowest)) return false;
  }
  return true;
}

// The worst miss on a piece, in tolerances.
struct Miss {
  double size = 0, u = 0;
};

struct Trial {
  Spline spline;
  std::vector<Miss> misses = {};  // beside the pieces
  double worst = 0;
};

// Least squares would leave a few samples far off. Lawson's iteration weighs each by its last miss, which
// evens the misses out.
Trial try_knots(const Knots& knots, const SplineRules& rules, const Samples& samples) {
  constexpr int kRounds = 8;
  constexpr double kHopeless = 3;
  constexpr double kLeastChange = 0.3;  // of a weight
  std::vector<WeightedPoint> points;
  for (const OutlineSample& sample : samples)
    points.push_back({.point = sample.point,
                      .u = sample.u,
                      .weight = math::square(rules.smallest_bend / sample.tolerance)});
  std::optional<Trial> best;
  for (int round = 0; round < kRounds && (!best || (best->worst > 1 && best->worst < kHopeless)); ++round) {
    Trial trial{.spline = Spline(knots, rules, points), .misses = std::vector<Miss>(knots.size() - 1)};
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const double size = project(trial.spline, samples[i], points[i].u) / samples[i].tolerance;
      // A corner's miss belongs to the pieces on both sides.
      for (const double u : {points[i].u, std::nextafter(points[i].u, -1)}) {
        if (Miss& miss = trial.misses[trial.spline.piece_at(u)]; size > miss.size)
          miss = {.size = size, .u = u};
      }
      points[i].weight *= std::clamp(2 * size, kLeastChange, kHopeless);
    }
    for (int piece = 0; piece < std::ssize(trial.misses); ++piece) {
      Miss& miss = trial.misses[piece];
      if (miss.size < kHopeless && !is_regular(trial.spline, piece))
        miss = {.size = kHopeless, .u = std::midpoint(knots[piece].u, knots[piece + 1].u)};
      trial.worst = std::max(trial.worst, miss.size);
    }
    if (!best || trial.worst < best->worst) best = std::move(trial);
  }
  return std::move(*best);
}

// Lets each piece that misses bend, or else cuts it. A piece whose neighbour misses by far more may only be
// following that one's tangent, so it waits.
Knots refined(const Trial& trial) {
  constexpr double kFarMore = 3;
  constexpr double kLeastShare = 0.3;  // of a piece, for either part
  const Knots& old = trial.spline.knots();
  const std::vector<Miss>& misses = trial.misses;
  Knots knots;
  for (std::size_t piece = 0; piece < misses.size(); ++piece) {
    Knot& knot = knots.emplace_back(old[piece]);
    const double beside = std::max(piece > 0 ? misses[piece - 1].size : 0,
                                   piece + 1 < misses.size() ? misses[piece + 1].size : 0);
    if (misses[piece].size <= 1 || kFarMore * misses[piece].size < beside) continue;
    // It may be a curved neighbour that pulls a straight piece off its rows.
    const auto pulls = [&](std::size_t other) {
      return other < misses.size() && !old[other].is_straight && misses[other].size > 1;
    };
    if (knot.is_straight && (pulls(piece - 1) || pulls(piece + 1))) continue;
    if (std::exchange(knot.is_straight, false)) continue;
    const double margin = kLeastShare * (old[piece + 1].u - knot.u);
    knots.push_back(
        {.u = std::clamp(misses[piece].u, knot.u + margin, old[piece + 1].u - margin), .is_corner = false});
  }
  knots.push_back(old.back());
  return knots;
}

// Takes the kink out of each doubtful corner that the spline can do without.
Trial smoothed(Trial trial, const SplineRules& rules, const Samples& samples) {
  for (std::size_t i = 1; i + 1 < trial.spline.knots().size(); ++i) {
    Knots knots = trial.spline.knots();
    if (!knots[i].may_be_smooth) continue;
    knots[i].is_corner = knots[i].is_straight = knots[i - 1].is_straight = false;
    if (Trial smooth = try_knots(knots, rules, samples); smooth.worst <= 1) trial = std::move(smooth);
  }
  return trial;
}

// Drops each knot that the spline can do without, if need be with the next one moved up halfway.
Trial pruned(Trial trial, const SplineRules& rules, const Samples& samples) {
  for (std::size_t i = 1; i + 1 < trial.spline.knots().size(); ++i) {
    Knots knots = trial.spline.knots();
    if (knots[i].is_corner) continue;
    const double dropped = knots[i].u;
    knots.erase(knots.begin() + static_cast<std::ptrdiff_t>(i));
    Trial fewer = try_knots(knots, rules, samples);
    if (fewer.worst > 1 && !knots[i].is_corner && i + 1 < knots.size()) {
      knots[i].u = std::midpoint(dropped, knots[i].u);
      fewer = try_knots(knots, rules, samples);
    }
    if (fewer.worst > 1) continue;
    trial = std::move(fewer);
    --i;
  }
  return trial;
}

// A long table is fitted on a few samples from each of so many runs.
constexpr std::size_t kRuns = 700;

template <class Visit>
void for_each_run(const Samples& all, const Visit& visit) {
  const std::size_t length = all.size() / kRuns + 1;
  for (std::size_t first = 0; first < all.size(); first += length)
    visit(std::span(all).subspan(first, std::min(length, all.size() - first)));
}

// Of each run, the rows that lie farthest to either side, the corners and the guide.
Samples first_samples(const Samples& all) {
  Samples some;
  for_each_run(all, [&](std::span<const OutlineSample> run) {
    const auto [lowest, highest] = std::ranges::minmax_element(run, {}, &OutlineSample::offset);
    for (auto sample = run.begin(); sample != run.end(); ++sample) {
      if (sample == lowest || sample == highest || !sample->is_row || sample->first_u == sample->last_u)
        some.push_back(*sample);
    }
  });
  return some;
}

// Adds the row of each run that the spline misses most, if it misses one. Returns the largest distance of a
// row.
double add_missed_rows(const Spline& spline, const Samples& all, Samples& some) {
  double largest = 0;
  for_each_run(all, [&](std::span<const OutlineSample> run) {
    const OutlineSample* worst = nullptr;
    double worst_size = 1;
    for (const OutlineSample& sample : run) {
      if (!sample.is_row) continue;
      constexpr int kSlides = 4;  // the fit has slid its own samples once in each round
      double u = sample.u;
      double distance = project(spline, sample, u);
      for (int slide = 1; slide < kSlides && distance > sample.tolerance / 2; ++slide)
        distance = project(spline, sample, u);
      largest = std::max(largest, distance);
      if (distance > worst_size * sample.tolerance)
        std::tie(worst, worst_size) = std::pair(&sample, distance / sample.tolerance);
    }
    if (worst != nullptr) some.push_back(*worst);
  });
  return largest;
}

}  // namespace

std::optional<OutlineFit> fit_outline(const OutlineSamples& samples, const SplineRules& rules,
                                      int most_pieces) {
  constexpr int kMostTrials = 60;
  constexpr std::size_t kMostKnotsToPrune = 48;  // the cost grows as their square
  constexpr int kSpare = 2;                      // pruning may still halve the pieces
  Samples some = first_samples(samples.all);
  Knots knots = samples.knots;
  bool is_pruned = false;
  for (int trials = 0; trials < kMostTrials && std::ssize(knots) <= kSpare * most_pieces + 1; ++trials) {
    Trial trial = try_knots(knots, rules, some);
    if (trial.worst > 1) {
      knots = refined(trial);
      continue;
    }
    if (!std::exchange(is_pruned, true) && knots.size() <= kMostKnotsToPrune)
      trial = pruned(smoothed(std::move(trial), rules, some), rules, some);
    knots = trial.spline.knots();
    const std::size_t count = some.size();
    const double deviation = add_missed_rows(trial.spline, samples.all, some);
    if (some.size() > count) continue;
    if (std::ssize(knots) > most_pieces + 1) break;
    return OutlineFit{.spline = std::move(trial.spline), .deviation = deviation};
  }
  return std::nullopt;
}

}  // namespace s3q::host
