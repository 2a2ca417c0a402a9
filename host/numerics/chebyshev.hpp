// Interpolation at the Chebyshev points of the first kind, on [-1, 1]. Each matrix acts on a row from the
// right.
#pragma once

#include <vector>

#include "host/numerics/matrix.hpp"

namespace s3q::host {

// The discrete cosine transform from values at the zeros of T_order, as [term][point].
std::vector<double> chebyshev_points_to_series(int order);

struct ChebyshevBasis {
  explicit ChebyshevBasis(int order);

  Eigen::VectorXd points;
  Matrix to_series;  // from values at the points
  Matrix to_powers;  // from a series
};

}  // namespace s3q::host
