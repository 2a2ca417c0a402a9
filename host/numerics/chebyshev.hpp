// Interpolation at the Chebyshev points of the first kind, on [-1, 1]. Each matrix acts on a row from the
// right.
#pragma once

#include "host/numerics/matrix.hpp"

namespace s3q::host {

struct ChebyshevBasis {
  explicit ChebyshevBasis(int order);

  Eigen::VectorXd points;
  Matrix to_series;  // from values at the points
  Matrix to_powers;  // from a series
};

}  // namespace s3q::host
