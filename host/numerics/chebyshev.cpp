#include "host/numerics/chebyshev.hpp"

#include <cmath>
#include <numbers>

#include "host/numerics/fft.hpp"

namespace s3q::host {

std::vector<double> chebyshev_points_to_series(int order) {
  const std::vector<math::Complex<double>> phases = equispaced_phases(4 * order);
  std::vector<double> matrix;
  for (int term = 0; term < order; ++term) {
    for (int point = 0; point < order; ++point) {
      matrix.push_back(phases[term * (2 * point + 1) % (4 * order)].re * (term == 0 ? 1.0 : 2.0) / order);
    }
  }
  return matrix;
}

ChebyshevBasis::ChebyshevBasis(int order)
    : points(order),
      to_series(ConstView(chebyshev_points_to_series(order).data(), order, order)),
      to_powers(Matrix::Identity(order, order)) {
  const double step = std::numbers::pi / (2 * order);
  for (int i = 0; i < order; ++i) points[i] = std::cos((2 * i + 1) * step);
  // T_n = 2x T_(n-1) - T_(n-2).
  for (int n = 2; n < order; ++n) {
    for (int power = 0; power <= n; ++power)
      to_powers(n, power) = (power > 0 ? 2 * to_powers(n - 1, power - 1) : 0) - to_powers(n - 2, power);
  }
}

}  // namespace s3q::host
