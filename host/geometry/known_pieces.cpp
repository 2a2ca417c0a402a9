#include "host/geometry/known_pieces.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace s3q::host {
namespace {

// A long series is summed in blocks. Only the first, whose terms are the large ones, needs two doubles.
constexpr std::size_t kBlock = 32;

struct Phases {
  std::array<Extended, kBlock + 1> precise;  // exp(ijθ)
  std::array<math::Point, kBlock> rounded;
};

TwoDouble cosine_sum(const Series& series, const Phases& phases) {
  TwoDouble sum;
  for (std::size_t j = 0; j < std::min(kBlock, series.size()); ++j)
    sum = sum + phases.precise[j].re * series[j];
  Extended turn{1, 0};
  for (std::size_t first = kBlock; first < series.size(); first += kBlock) {
    turn = turn * phases.precise[kBlock];
    math::Point block{0, 0};
    for (std::size_t j = 0; j < std::min(kBlock, series.size() - first); ++j)
      block = block + phases.rounded[j] * series[first + j];
    sum = sum + (block * rounded(turn)).re;
  }
  return sum;
}

// Of the later blocks.
double rounding_of(const Series& series) {
  constexpr double kRoundings = 2;
  double size = 0;
  for (std::size_t j = kBlock; j < series.size(); ++j) size = std::hypot(size, series[j]);
  return kRoundings * math::kEpsilon * size;
}

}  // namespace

Piece series_piece(const Series& a, const Series& b) {
  const std::size_t terms = std::max(a.size(), b.size());
  const auto at = [&](TwoDouble t) -> Extended {
    Phases phases{.precise = {{{1, 0}, unit_phase(kPrecisePi * t)}}, .rounded = {}};
    for (std::size_t j = 2; j <= std::min(kBlock, terms); ++j)
      phases.precise[j] = phases.precise[j - 1] * phases.precise[1];
    std::transform(phases.precise.begin(), phases.precise.end() - 1, phases.rounded.begin(), rounded);
    return {cosine_sum(b, phases) * phases.precise[1].re, cosine_sum(a, phases) * phases.precise[1].im};
  };
  constexpr std::size_t kTermsOfPart = 16;
  return fit_piece({.at = at,
                    .noise = {rounding_of(b), rounding_of(a)},
                    .first_parts = static_cast<int>(std::bit_floor(terms / kTermsOfPart + 1))});
}

Piece capsule_piece(double radius, double length, double sharpness) {
  const TwoDouble scale = radius / tanh_ratio(sharpness);
  return fit_piece({.at = [&](TwoDouble t) -> Extended {
    const Extended phase = unit_phase(kPrecisePi * t);
    return {phase.re * (length / 2), scale * phase.im * tanh_ratio(phase.im * sharpness)};
  }});
}

Piece arc_piece(const math::Point& centre, double radius, double first_angle, double last_angle) {
  return fit_piece({.at = [&](TwoDouble t) {
    return extended(centre) +
           unit_phase(kPrecisePi * (t * (last_angle - first_angle) + first_angle)) * TwoDouble(radius);
  }});
}

Piece line_piece(const Extended& start, const Extended& end) {
  return polynomial_piece({(start + end) * TwoDouble(0.5), (end - start) * TwoDouble(0.5)});
}

}  // namespace s3q::host
