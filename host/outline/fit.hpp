// Finds few knots with which a spline passes all the samples of an outline.
#pragma once

#include <optional>

#include "host/outline/samples.hpp"

namespace s3q::host {

struct OutlineFit {
  Spline spline;
  double deviation;  // the largest distance from a row
};

// Empty if that takes more than `most_pieces`.
std::optional<OutlineFit> fit_outline(const OutlineSamples& samples, const SplineRules& rules,
                                      int most_pieces);

}  // namespace s3q::host
