// Fits a chart to the curve. With one, a target finds its side and its cell by one polynomial, and needs no
// root.
#pragma once

#include <optional>

#include "host/meridian/arcs.hpp"
#include "kernels/math/tables/cell_search.hpp"

namespace s3q::host {

struct FittedChart {
  math::Chart chart;
  ArcRun run;
  double error;  // of its height of the curve
};

// Over the tangent from origin - half_width · direction to origin + half_width · direction. There is none if
// the run ends before that does, or if the fit does not come down to the rounding of the profile's extent.
std::optional<FittedChart> fit_chart(const Arcs& arcs, ArcRun run, const math::Point& origin,
                                     const math::Point& direction, double half_width, double extent);

}  // namespace s3q::host
