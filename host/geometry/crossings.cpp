#include "host/geometry/crossings.hpp"

#include <algorithm>
#include <array>

namespace s3q::host {
namespace {

using math::Point;

constexpr double kNarrowestAngle = 1e-6;
constexpr double kFlat = 1e-13;  // an arc this close to its chord is not halved again

// A bound on the distance of an arc from its chord: Δt² max |Z''| / 8.
double sagitta(const Arc& arc) {
  if (arc.curve == nullptr) return 0;
  double curvature = 0;
  for (int j = 2; j <= arc.curve->degree; ++j)
    curvature += j * (j - 1) * modulus(arc.curve->coefficient[j - 1]);
  return math::square(arc.last - arc.first) * curvature / 8;
}

// And on the angle between its tangents and its chord.
double wobble(const Arc& arc) { return 4 * sagitta(arc) / modulus(arc.end - arc.start); }

std::array<Arc, 2> halves(const Arc& arc) {
  const double middle = (arc.first + arc.last) / 2;
  const Point point =
      arc.start + (math::offset_at(*arc.curve, middle) - math::offset_at(*arc.curve, arc.first));
  return {{{.start = arc.start, .end = point, .curve = arc.curve, .first = arc.first, .last = middle},
           {.start = point, .end = arc.end, .curve = arc.curve, .first = middle, .last = arc.last}}};
}

bool straddles(const Arc& line, const Arc& other) {
  const Point across = conj(line.end - line.start);
  return ((other.start - line.start) * across).im * ((other.end - line.start) * across).im < 0;
}

double chord_gap(const Arc& a, const Arc& b) {
  // Between chords on one line, the sides are a matter of rounding.
  const bool are_apart =
      modulus(a.start + a.end - b.start - b.end) > modulus(a.end - a.start) + modulus(b.end - b.start);
  if (!are_apart && straddles(a, b) && straddles(b, a)) return 0;
  return std::min({distance_to_chord(a.start, b.start, b.end), distance_to_chord(a.end, b.start, b.end),
                   distance_to_chord(b.start, a.start, a.end), distance_to_chord(b.end, a.start, a.end)});
}

// With `follows`, b starts at the end of a, and that point does not count.
bool meet(const Arc& a, const Arc& b, bool follows, double touching) {
  const double slack_a = sagitta(a);
  const double slack_b = sagitta(b);
  if (follows) {
    const Point turn = (b.end - b.start) * conj(a.start - a.end);
    if (std::abs(std::atan2(turn.im, turn.re)) > kNarrowestAngle + wobble(a) + wobble(b)) return false;
    if (std::max(slack_a, slack_b) <= math::square(kFlat) || wobble(a) + wobble(b) < kNarrowestAngle)
      return true;
  } else {
    const double gap = chord_gap(a, b);
    if (gap > slack_a + slack_b + touching) return false;
    if (std::max(slack_a, slack_b) <= kFlat) return gap <= touching;
  }
  if (slack_a > slack_b) {
    const auto [far, near] = halves(a);
    return meet(near, b, follows, touching) || meet(far, b, false, touching);
  }
  const auto [near, far] = halves(b);
  return meet(a, near, follows, touching) || meet(a, far, false, touching);
}

// A binary tree of boxes over runs of arcs, so that only arcs that lie close are compared.
class CrossingSearch {
 public:
  CrossingSearch(const std::vector<Arc>& arcs, bool is_ring, double touching)
      : arcs_(arcs), is_ring_(is_ring), touching_(touching) {
    add_run(0, arcs.size());
  }

  // Between two runs, of which the first is the earlier, or within one.
  std::optional<Crossing> between(std::size_t first, std::size_t second) const {
    const Run& a = runs_[first];
    const Run& b = runs_[second];
    if (a.upper.re < b.lower.re || b.upper.re < a.lower.re || a.upper.im < b.lower.im ||
        b.upper.im < a.lower.im)
      return std::nullopt;
    if (a.count == 1 && b.count == 1) return of_arcs(a.first, b.first);
    if (first == second) {
      const auto found = between(a.halves[0], a.halves[1]);
      return found ? found : either({a.halves[0], a.halves[0]}, {a.halves[1], a.halves[1]});
    }
    return a.count > b.count ? either({a.halves[0], second}, {a.halves[1], second})
                             : either({first, b.halves[0]}, {first, b.halves[1]});
  }

 private:
  struct Run {
    std::size_t first, count;
    std::array<std::size_t, 2> halves = {};
    Point lower = {}, upper = {};
  };

  std::size_t add_run(std::size_t first, std::size_t count) {
    const std::size_t index = runs_.size();
    runs_.push_back({.first = first, .count = count});
    if (count > 1) {
      const std::array halves{add_run(first, count / 2), add_run(first + count / 2, count - count / 2)};
      runs_[index].halves = halves;
    }
    Run& run = runs_[index];
    const auto box = [&](const std::vector<Point>& points, double margin) {
      run.lower = {std::ranges::min(points, {}, &Point::re).re - margin,
                   std::ranges::min(points, {}, &Point::im).im - margin};
      run.upper = {std::ranges::max(points, {}, &Point::re).re + margin,
                   std::ranges::max(points, {}, &Point::im).im + margin};
    };
    const Run& a = runs_[run.halves[0]];
    const Run& b = runs_[run.halves[1]];
    count > 1 ? box({a.lower, a.upper, b.lower, b.upper}, 0)
              : box({arcs_[first].start, arcs_[first].end}, sagitta(arcs_[first]) + touching_);
    return index;
  }

  std::optional<Crossing> either(const Crossing& one, const Crossing& other) const {
    const auto found = between(one.first, one.second);
    return found ? found : between(other.first, other.second);
  }

  std::optional<Crossing> of_arcs(std::size_t i, std::size_t j) const {
    const bool wraps = is_ring_ && i == 0 && j == arcs_.size() - 1;
    const bool crosses = i != j && (wraps ? meet(arcs_[j], arcs_[i], true, touching_)
                                          : meet(arcs_[i], arcs_[j], j == i + 1, touching_));
    return crosses ? std::optional(Crossing{.first = i, .second = j}) : std::nullopt;
  }

  const std::vector<Arc>& arcs_;
  bool is_ring_;
  double touching_;
  std::vector<Run> runs_;
};

bool reaches_axis(const Arc& arc, bool starts_on_it, bool ends_on_it) {
  if ((!starts_on_it && arc.start.im <= 0) || (!ends_on_it && arc.end.im <= 0) ||
      (starts_on_it && ends_on_it))
    return true;
  if (starts_on_it || ends_on_it) {
    const Point chord = arc.end - arc.start;
    if (std::abs(chord.im) > (kNarrowestAngle + wobble(arc)) * modulus(chord)) return false;
    if (wobble(arc) < kNarrowestAngle) return true;
  } else if (std::min(arc.start.im, arc.end.im) > sagitta(arc)) {
    return false;
  }
  if (sagitta(arc) <= math::square(kFlat)) return true;
  const auto [first, second] = halves(arc);
  return reaches_axis(first, starts_on_it, false) || reaches_axis(second, false, ends_on_it);
}

}  // namespace

double distance_to_chord(const Point& point, const Point& start, const Point& end) {
  const Point chord = end - start;
  const double along = norm(chord) > 0 ? std::clamp(((point - start) / chord).re, 0.0, 1.0) : 0.0;
  return modulus(point - start - chord * along);
}

std::optional<Crossing> find_crossing(const std::vector<Arc>& arcs, bool is_ring, double touching) {
  return CrossingSearch(arcs, is_ring, touching).between(0, 0);
}

std::optional<std::size_t> find_arc_on_axis(const std::vector<Arc>& arcs, bool is_ring) {
  for (std::size_t i = 0; i < arcs.size(); ++i) {
    if (reaches_axis(arcs[i], !is_ring && i == 0, !is_ring && i + 1 == arcs.size())) return i;
  }
  return std::nullopt;
}

}  // namespace s3q::host
