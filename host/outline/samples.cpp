#include "host/outline/samples.hpp"

#include <algorithm>

namespace s3q::host {
namespace {

using math::Point;

Point unit_vector(const Point& vector) { return vector * (1 / modulus(vector)); }

// The rows from one corner to the next.
struct Section {
  int first, last;  // places in the table
  bool is_straight;
  bool starts_smoothly, ends_smoothly;  // at a pole, or where a ring closes
};

// At a row, for the guide between it and the row `step` further. Of two chords the longer weighs more, so
// that a long side stays straight.
Point guide_tangent(const OutlineTable& table, const Section& section, int place, int step) {
  const std::vector<OutlineRow>& rows = table.rows;
  const Point chord = (rows[place + step].point - rows[place].point) * (1.0 * step);
  const auto across = [&](std::size_t before, std::size_t after) {
    const Point sum = rows[after].point - rows[before].point;
    return unit_vector((sum * conj(chord)).re > 0 ? sum : chord);
  };
  if (section.is_straight) return unit_vector(chord);
  if (place > section.first && place < section.last) return across(place - 1, place + 1);
  if (place == section.first ? section.starts_smoothly : section.ends_smoothly)
    return table.is_ring ? across(rows.size() - 2, 1) : Point{0, 1.0 * step};
  // From a corner it starts as an arc of a circle.
  if (section.last - section.first == 1) return unit_vector(chord);
  return unit_vector(chord * chord * conj(across(place + step - 1, place + step + 1)));
}

// Along Hermite's cubic from a row to the next. The more that turns, the less it can be trusted.
void add_guide(const OutlineTable& table, const Section& section, int place, const OutlineSample& from,
               const OutlineSample& to, int steps, std::vector<OutlineSample>& samples) {
  constexpr double kSlack = 1.5;       // deviations
  constexpr double kBendShare = 0.05;  // of the length times the turn, and so 0.4 of the sagitta
  const Point chord = to.point - from.point;
  const Point leaving = guide_tangent(table, section, place, 1) * modulus(chord) - chord;
  const Point arriving = guide_tangent(table, section, place + 1, -1) * modulus(chord) - chord;
  for (int step = 1; step < steps; ++step) {
    const double t = 1.0 * step / steps;
    OutlineSample sample = from;
    sample.point = from.point + chord * t + (leaving * (1 - t) - arriving * t) * (t * (1 - t));
    sample.u = std::lerp(from.u, to.u, t);
    sample.tolerance =
        kSlack * std::max(from.tolerance, to.tolerance) + kBendShare * (modulus(leaving) + modulus(arriving));
    sample.is_row = false;
    samples.push_back(sample);
  }
}

// One for each row, as yet free to slide anywhere.
std::vector<OutlineSample> row_samples(const OutlineTable& table, const std::vector<int>& vertices) {
  std::vector<OutlineSample> samples(table.rows.size());
  double u = 0;
  for (std::size_t side = 1; side < vertices.size(); ++side) {
    const Point start = table.rows[vertices[side - 1]].point;
    const Point chord = table.rows[vertices[side]].point - start;
    const bool is_by_pole = !table.is_ring && (side == 1 || side + 1 == vertices.size());
    for (int i = vertices[side - 1]; i <= vertices[side]; ++i) {
      const Point& point = table.rows[i].point;
      const Point turned = (point - start) * conj(unit_vector(chord));
      samples[i] = {.point = point,
                    .u = u + std::clamp(turned.re, 0.0, modulus(chord)),
                    .first_u = 0,
                    .last_u = 0,
                    .tolerance = is_by_pole
                                     ? table.deviation
                                     : std::min(table.deviation, point.im / 2),  // a neck must stay open
                    .offset = turned.im,
                    .is_row = true};
    }
    u = samples[vertices[side]].u;
  }
  return samples;
}

void add_section(const OutlineTable& table, const Section& section, const std::vector<OutlineSample>& rows,
                 std::vector<OutlineSample>& samples) {
  constexpr double kStepsOfOutline = 128;
  constexpr std::size_t kCoarseRows = 1000;
  constexpr double kLongGap = 8;  // deviations
  constexpr int kStepsOfLongGap = 4;
  for (int i = section.first; i <= section.last; ++i) {
    OutlineSample row = rows[i];
    row.first_u = rows[i == section.last ? i : section.first].u;
    row.last_u = rows[i == section.first ? i : section.last].u;
    samples.push_back(row);
    if (i == section.last) break;
    row.first_u = rows[section.first].u;
    row.last_u = rows[section.last].u;
    const double gap = rows[i + 1].u - row.u;
    const int fewest = rows.size() <= kCoarseRows && gap > kLongGap * table.deviation ? kStepsOfLongGap : 1;
    add_guide(table, section, i, row, rows[i + 1],
              std::max(fewest, static_cast<int>(std::ceil(kStepsOfOutline * gap / rows.back().u))), samples);
  }
}

}  // namespace

OutlineSamples outline_samples(const OutlineTable& table, const std::vector<int>& vertices,
                               const std::vector<VertexKind>& kinds) {
  const auto is_corner = [&](std::size_t vertex) { return kinds[vertex] != VertexKind::kSmooth; };
  const std::vector<OutlineSample> rows = row_samples(table, vertices);
  OutlineSamples samples;
  for (std::size_t first = 0, last = 1; last < vertices.size(); ++last) {
    if (!is_corner(last) && last + 1 < vertices.size()) continue;
    const Section section{.first = vertices[first],
                          .last = vertices[last],
                          .is_straight = last == first + 1,
                          .starts_smoothly = !is_corner(first),
                          .ends_smoothly = !is_corner(last)};
    const bool is_tied =
        table.is_ring && (section.starts_smoothly || section.ends_smoothly);  // to another's tangent
    samples.knots.push_back({.u = rows[section.first].u,
                             .is_corner = is_corner(first),
                             .is_straight = section.is_straight && !is_tied,
                             .may_be_smooth = kinds[first] == VertexKind::kPerhapsCorner});
    add_section(table, section, rows, samples.all);
    first = last;
  }
  samples.knots.push_back({.u = rows.back().u, .is_corner = is_corner(kinds.size() - 1)});
  return samples;
}

}  // namespace s3q::host
