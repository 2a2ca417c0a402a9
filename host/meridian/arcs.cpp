#include "host/meridian/arcs.hpp"

#include <algorithm>

#include "host/geometry/crossings.hpp"

namespace s3q::host {
namespace {

using math::Point;

// Over [first, last], a curve stays within |Z''| (last - first)² / 8 of its chord.
void approach(const PatchArc& arc, int index, const Point& point, double first, double last,
              NearestArc& best) {
  constexpr double kCloseEnough = 0.02;
  constexpr double kShortest = 1e-6;
  const Point start = math::offset_at(arc.curve, first);
  const Point end = math::offset_at(arc.curve, last);
  const Point chord = end - start;
  const double sagitta = arc.curving * math::square(last - first) / 8;
  const double distance = distance_to_chord(point - arc.centre, start, end) - sagitta;
  if (distance >= best.distance) return;
  if (sagitta <= kCloseEnough * distance || last - first < kShortest) {
    best = {.distance = std::max(distance, 0.0), .arc = index, .direction = chord * (1 / modulus(chord))};
    return;
  }
  approach(arc, index, point, first, (first + last) / 2, best);
  approach(arc, index, point, (first + last) / 2, last, best);
}

}  // namespace

Arcs::Arcs(const SurfaceGrid& grid) : patch_lengths_(grid.patches) {
  for (int patch = 0; patch < grid.patches; ++patch) add(*grid.profile, patch, grid.patch(patch));
}

void Arcs::add(const Profile& profile, int patch, const Stretch& stretch) {
  constexpr double kLargestBend = 0.125;  // the tangent then stays within 7° of that at the centre
  const std::optional<math::LocalCurve> curve = profile.local_curve(stretch);
  if (!curve || curve->bend > kLargestBend) {
    for (const int side : {-1, 1}) add(profile, patch, stretch.half(side));
    return;
  }
  PatchArc arc{.patch = patch,
               .centre = rounded(profile.position(stretch.piece, stretch.theta)),
               .curve = trimmed(*curve, 1),
               .curving = 0};
  for (int j = 1; j < arc.curve.degree; ++j) arc.curving += j * (j + 1) * modulus(arc.curve.coefficient[j]);
  patch_lengths_[patch] += 2 * modulus(arc.curve.coefficient[0]);
  arcs_.push_back(arc);
}

NearestArc Arcs::nearest(const Point& point, ArcRun except) const {
  NearestArc best{.distance = math::kHuge, .arc = 0, .direction = {1, 0}};
  for (int index = 0; index < std::ssize(arcs_); ++index) {
    const PatchArc& arc = arcs_[index];
    const double radius = modulus(arc.curve.coefficient[0]) * (1 + arc.curve.bend);
    const bool is_excepted = except.first <= index && index < except.end;
    if (!is_excepted && modulus(point - arc.centre) - radius < best.distance)
      approach(arc, index, point, -1, 1, best);
  }
  return best;
}

ArcRun Arcs::graph_around(const NearestArc& foot) const {
  constexpr double kLeastCosine = 0.6;  // of 53°. With an arc's own bend, the slope stays below 60°
  const auto follows = [&](int index) {
    if (index < 0 || index >= std::ssize(arcs_) || arcs_[index].patch != arcs_[foot.arc].patch) return false;
    const Point& tangent = arcs_[index].curve.coefficient[0];
    return (tangent * conj(foot.direction)).re >= kLeastCosine * modulus(tangent);
  };
  ArcRun run{.first = foot.arc, .end = foot.arc + 1};
  while (follows(run.first - 1)) --run.first;
  while (follows(run.end)) ++run.end;
  return run;
}

double Arcs::distance_beyond(const Point& point, ArcRun run) const {
  return std::min({nearest(point, run).distance, modulus(point - arcs_[run.first].at(-1)),
                   modulus(point - arcs_[run.end - 1].at(1))});
}

}  // namespace s3q::host
