// The plain rule's error on one patch, as af Klinteberg, Sorgentone and Tornberg (2022) and Sorgentone and
// Tornberg (2023) estimate it. For an integrand f / R^2p, each of the two rules errs by about
//
//     (4π / Γ(p)) |f| |∂R²|^-p · rate^(p-1) · decay
//
// at the complex root of R² in its own variable, and that is integrated over the other variable.
#pragma once

#include "host/accuracy/complex_curve.hpp"
#include "host/accuracy/error_budget.hpp"
#include "host/numerics/matrix.hpp"

namespace s3q::host {

struct PatchSamples {
  const ComplexPanel& panel;
  const SurfaceGrid& grid;
  Eigen::Ref<const Matrix> series;  // the patch's rows of a DensitySeries
};

// In the surface's unit. A wave's factor is 1 at a root, so only the kernel's power and its channels matter.
double plain_rule_estimate(const math::KernelTraits& traits, const PatchSamples& patch,
                           const math::Cylindrical<double>& target);

}  // namespace s3q::host
