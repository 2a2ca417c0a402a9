// Layer potentials by brute force: Gauss-Legendre on cells of (θ, φ) that are halved until each is small
// beside its distance from the target. It shares no code and no formula with the library.
#pragma once

#include <span>

#include "tests/reference/bodies.hpp"

namespace s3q::reference {

// Densities and potentials are real numbers throughout; a complex one takes two.
int channels(const Kernel& kernel);

// Of the sums. The geometry is in quadruple precision in both, so the distance does not matter.
enum class Precision {
  kExtended,  // good to about 1e-16
  kQuick,     // in double, good to about 1e-14
};

std::vector<double> potential(const std::vector<Body>& bodies, const Kernel& kernel,
                              std::span<const double> density, std::span<const double> targets,
                              Precision precision = Precision::kExtended);

inline Output derivative_of(const Kernel& kernel) {
  return kernel.components() == 3 ? Output::kPressure : Output::kGradient;
}

inline Output flux_of(const Kernel& kernel) {
  return kernel.components() == 3 ? Output::kTraction : Output::kNormalDerivative;
}

// Any output but the value, from the derivative of the kernel itself. A double layer's loses a digit for each
// digit of closeness, and needs a continuous density.
std::vector<double> derivative(const std::vector<Body>& bodies, const Kernel& kernel, Output output,
                               std::span<const double> density, std::span<const double> targets,
                               std::span<const double> normals = {},
                               Precision precision = Precision::kExtended);

// The plain sum that an FMM code returns: a source that coincides with the target is left out.
std::vector<double> point_sum(const std::vector<Node>& sources, const Kernel& kernel, Output output,
                              std::span<const double> strengths, std::span<const double> targets);

// The potential in double precision with `order` nodes a side, as a baseline for speed.
std::vector<double> potential_in_double(const std::vector<Body>& bodies, const Kernel& kernel,
                                        std::span<const double> density, std::span<const double> targets,
                                        int order);

// The promised error at a tolerance of 1.
double error_scale(const std::vector<Body>& bodies, const Kernel& kernel, std::span<const double> density,
                   Output output = Output::kValue);

}  // namespace s3q::reference
