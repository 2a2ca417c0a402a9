#include "host/geometry/chain.hpp"

#include <algorithm>
#include <numeric>

#include "host/support/fail.hpp"
#include "host/support/limits.hpp"

namespace s3q::host {
namespace {

using math::Point;

// Calls visit(expansion, s, point) at equal steps along every expansion.
template <class Visit>
void for_each_sample(const std::vector<Piece>& pieces, const Visit& visit) {
  constexpr int kSteps = 32;
  for (const Piece& piece : pieces) {
    for (const Expansion& expansion : piece.expansions) {
      for (int step = 0; step <= kSteps; ++step) {
        const double s =
            (std::lerp(expansion.first, expansion.last, 1.0 * step / kSteps) - expansion.centre) /
            expansion.half_width;
        Point point{0, 0};
        for (auto term = expansion.terms.rbegin(); term != expansion.terms.rend(); ++term)
          point = point * s + rounded(*term);
        visit(expansion, s, point);
      }
    }
  }
}

// From the widest sample, in ever shorter steps.
double largest_radius(const Expansion& expansion, double s) {
  constexpr double kFirstStep = 1.0 / 32;
  constexpr int kHalvings = 30;  // the radius is flat to second order there
  TwoDouble largest = expansion.value(s).im;
  for (int halving = 0; halving < kHalvings; ++halving) {
    const double step = std::ldexp(kFirstStep, -halving);
    for (const double other : {std::max(s - step, -1.0), std::min(s + step, 1.0)}) {
      if (const TwoDouble radius = expansion.value(other).im; largest < radius)
        std::tie(largest, s) = std::pair(radius, other);
    }
  }
  return largest.high;
}

void measure(Chain& chain) {
  double lowest = math::kHuge, highest = -math::kHuge, widest = -math::kHuge, widest_s = 0;
  const Expansion* widest_expansion = &chain.pieces.front().expansions.front();
  for_each_sample(chain.pieces, [&](const Expansion& expansion, double s, const Point& point) {
    lowest = std::min(lowest, point.re);
    highest = std::max(highest, point.re);
    if (point.im > widest) std::tie(widest, widest_expansion, widest_s) = std::tuple(point.im, &expansion, s);
  });
  const double size = largest_radius(*widest_expansion, widest_s);
  require(size > 0, "the shape has no positive radius");
  require_size_within_limits(size, "the body's size");
  const double half_height = (highest - lowest) / 2;
  require_at_most(std::max(half_height / size, size / half_height), kMaxAspectRatio,
                  "the body's aspect ratio");
  const double middle = std::midpoint(lowest, highest);
  require_at_most(std::abs(middle) / size, kMaxOffsetInSizes, "the shape's height, over its size,");
  chain.unit = std::exp2(std::round(std::log2(size)));
  chain.height_offset = std::abs(middle) > 2 * std::hypot(size, half_height) ? middle : 0;
  chain.size = size / chain.unit;
  chain.half_height = half_height / chain.unit;
}

void rescale(Chain& chain) {
  const Extended offset{chain.height_offset, 0};
  const TwoDouble scale = 1 / chain.unit;
  for (Piece& piece : chain.pieces) {
    piece.start = (piece.start - offset) * scale;
    piece.end = (piece.end - offset) * scale;
    for (Expansion& expansion : piece.expansions) {
      expansion.terms[0] = expansion.terms[0] - offset;
      for (Extended& term : expansion.terms) term = term * scale;
      expansion.error /= chain.unit;
    }
  }
  for_each_sample(chain.pieces, [&](const Expansion& /*expansion*/, double /*s*/, const Point& point) {
    chain.extent = std::max(chain.extent, modulus(point));
  });
}

// Moves neighbouring ends to their mean, and the ends of an open chain onto the axis.
void share_joints(Chain& chain) {
  constexpr double kLargestGap = 1e-10;  // of the extent
  constexpr double kRoundings = 8;
  const double allowed =
      kLargestGap * chain.extent + kRoundings * math::kEpsilon * std::abs(chain.height_offset) / chain.unit;
  const auto text = [&](const Extended& point) {
    return join("(radius ", point.im.high * chain.unit, ", height ",
                point.re.high * chain.unit + chain.height_offset, ")");
  };
  std::vector<Piece>& pieces = chain.pieces;
  Extended& start = pieces.front().start;
  Extended& end = pieces.back().end;
  chain.is_ring = std::abs(start.im.high) > allowed || std::abs(end.im.high) > allowed;
  require(!chain.is_ring || modulus(rounded(end - start)) <= allowed,
          "the pieces must run from axis to axis, or close into a ring, but piece 0 starts at ", text(start),
          " and piece ", pieces.size() - 1, " ends at ", text(end));
  if (!chain.is_ring) start.im = end.im = 0;
  for (std::size_t k = 0; k + (chain.is_ring ? 0 : 1) < pieces.size(); ++k) {
    Extended& before = pieces[k].end;
    Extended& after = pieces[(k + 1) % pieces.size()].start;
    if (const double gap = modulus(rounded(after - before)); gap > allowed) {
      fail(ErrorCode::kInvalidArgument, "piece ", k, " ends at ", text(before), ", which is ",
           gap * chain.unit, " from the start of the next, ", text(after));
    }
    before = after = (before + after) * TwoDouble(0.5);
  }
}

// Shifts each expansion to where the last one ends, and spreads what that misses at the end over the piece.
void close_gaps(Piece& piece) {
  Extended reached = piece.start;
  for (Expansion& expansion : piece.expansions) {
    expansion.terms[0] =
        expansion.terms[0] + (reached - expansion.value(expansion.variable(expansion.first)));
    reached = expansion.value(expansion.variable(expansion.last));
  }
  const Extended missed = piece.end - reached;
  for (Expansion& expansion : piece.expansions) {
    expansion.terms[0] = expansion.terms[0] + missed * TwoDouble(expansion.centre);
    expansion.terms[1] = expansion.terms[1] + missed * TwoDouble(expansion.half_width);
  }
}

}  // namespace

Chain joined(std::vector<Piece> pieces) {
  Chain chain{.pieces = std::move(pieces)};
  measure(chain);
  rescale(chain);
  share_joints(chain);
  for (Piece& piece : chain.pieces) close_gaps(piece);
  return chain;
}

}  // namespace s3q::host
