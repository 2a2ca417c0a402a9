// The inputs of a kernel that is integrated by parts (kernels/math/pde/derivatives.hpp), from the density.
#pragma once

#include "host/accuracy/error_budget.hpp"
#include "host/numerics/cosine_series.hpp"
#include "host/numerics/matrix.hpp"

namespace s3q::host {

class DensityDerivatives {
 public:
  DensityDerivatives(const SurfaceGrid& grid, const ErrorBudget& budget);

  // Both have a row for each Chebyshev term of each patch, and the columns of ring_modes.hpp.
  Matrix operator()(const Matrix& series) const;

 private:
  Matrix azimuthal_derivative(const Matrix& series) const;
  Matrix over_radius(Matrix series, int patch) const;

  const SurfaceGrid& grid_;
  math::KernelTraits traits_;
  double wave_term_;                 // ±κ²
  std::vector<Series> reciprocals_;  // of the ring radius on each patch, times t ± 1 at a pole
  Index terms_ = 0;
};

}  // namespace s3q::host
