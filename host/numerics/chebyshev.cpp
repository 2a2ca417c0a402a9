#include "host/numerics/chebyshev.hpp"

#include <cmath>
#include <numbers>

namespace s3q::host {

ChebyshevBasis::ChebyshevBasis(int order)
    : points(order), to_series(order, order), to_powers(Matrix::Identity(order, order)) {
  const double step = std::numbers::pi / (2 * order);
  for (int i = 0; i < order; ++i) {
    points[i] = std::cos((2 * i + 1) * step);
    for (int n = 0; n < order; ++n)
      to_series(i, n) = std::cos(n * (2 * i + 1) % (4 * order) * step) * (n == 0 ? 1 : 2) / order;
  }
  // T_n = 2x T_(n-1) - T_(n-2).
  for (int n = 2; n < order; ++n) {
    for (int power = 0; power <= n; ++power)
      to_powers(n, power) = (power > 0 ? 2 * to_powers(n - 1, power - 1) : 0) - to_powers(n - 2, power);
  }
}

}  // namespace s3q::host
