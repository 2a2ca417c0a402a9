// The inputs of a kernel that is integrated by parts (kernels/math/pde/derivatives.hpp), from the density.
//
// That step is linear and keeps the modes apart. So its adjoint can be *folded* into mode integrals, which
// then act on the density's own series. What an operator keeps is then no larger than for a kernel that takes
// the density itself, and applying it differentiates nothing.
#pragma once

#include "host/accuracy/density_spectrum.hpp"
#include "host/numerics/matrix.hpp"
#include "kernels/math/rules/rules_view.hpp"

namespace s3q::host {

class DensityDerivatives {
 public:
  DensityDerivatives(const SurfaceGrid& grid, const ErrorBudget& budget);

  // Both have a row for each Chebyshev term of each patch, and the columns of ring_modes.hpp.
  Matrix operator()(const Matrix& series) const;

  // From a pair's moments to those of the folded kernel. Each lies as its record says.
  Matrix fold(const double* moments, int patch, const math::SurfaceRecord& by_parts,
              const math::SurfaceRecord& folded) const;

 private:
  Matrix azimuthal_derivative(const Matrix& series) const;
  void add_azimuthal_adjoint(const Matrix& moments, Matrix& folded) const;

  math::KernelTraits traits_;
  math::Point wave_term_;  // κ²
  // For each patch, from a series to that of its derivative in θ, and of its quotient by the ring radius.
  std::vector<Matrix> slopes_, quotients_;
  Index terms_ = 0;
};

// Bounds that of those inputs, for any samples on the group's grid.
DensitySpectrum spectrum_of_any_derivative(const PlanSpec& spec, const BodyGroup& group);

}  // namespace s3q::host
