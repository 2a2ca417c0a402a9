#include "host/meridian/chart.hpp"

#include "host/numerics/chebyshev.hpp"

namespace s3q::host {
namespace {

using math::Point;

// The curve as the chart's tangent sees it: along, and then across.
struct TurnedCurve {
  const Arcs& arcs;
  ArcRun run;
  Point origin, direction;

  Point at(int arc, double t) const {
    return (arcs[arc].centre - origin + math::offset_at(arcs[arc].curve, t)) * conj(direction);
  }

  // On so straight an arc, each step along its chord gains two bits or more.
  double height_at(double along) const {
    constexpr int kMostSteps = 32;
    int arc = run.first;
    while (arc + 1 < run.end && at(arc, 1).re < along) ++arc;
    const double slope = (at(arc, 1).re - at(arc, -1).re) / 2;
    double t = 0;
    double step = 1;
    for (int i = 0; i < kMostSteps && std::abs(step) > math::kEpsilon; ++i, t += step)
      step = (along - at(arc, t).re) / slope;
    return at(arc, t).im;
  }
};

}  // namespace

std::optional<FittedChart> fit_chart(const Arcs& arcs, ArcRun run, const Point& origin,
                                     const Point& direction, double half_width, double extent) {
  constexpr double kTailRoundings = 32;
  static const ChebyshevBasis kBasis(math::kMaxChartTerms);
  const TurnedCurve curve{.arcs = arcs, .run = run, .origin = origin, .direction = direction};
  if (curve.at(run.first, -1).re > -half_width || curve.at(run.end - 1, 1).re < half_width)
    return std::nullopt;
  Matrix heights(1, math::kMaxChartTerms);
  for (Index i = 0; i < heights.size(); ++i) heights(i) = curve.height_at(half_width * kBasis.points[i]);
  Matrix series = product(heights, kBasis.to_series);

  int terms = math::kMaxChartTerms;
  double dropped = 0;
  for (; terms > 2; terms -= 2) {
    const double last = series.middleCols(terms - 2, 2).cwiseAbs().sum();
    if (dropped + last > kTailRoundings * math::kEpsilon * extent) break;
    dropped += last;
    series.middleCols(terms - 2, 2).setZero();
  }
  if (terms == math::kMaxChartTerms) return std::nullopt;
  const Matrix powers = product(series, kBasis.to_powers);
  // What the series never held is taken to be no more than twice what it dropped.
  FittedChart fitted{.chart = {.origin = origin,
                               .direction = direction,
                               .inverse_half_width = 1 / half_width,
                               .terms = terms,
                               .root = 0,
                               .graph = {}},
                     .run = run,
                     .error = 3 * dropped + terms * math::kEpsilon * powers.cwiseAbs().sum()};
  std::copy_n(powers.data(), terms, fitted.chart.graph);
  return fitted;
}

}  // namespace s3q::host
