// The azimuthal singularity swap for a bare power: ∫ f(ψ) / R^2p dψ around one ring.
#pragma once

#include <vector>

#include "kernels/math/rings/azimuthal_moments.hpp"
#include "s3q/power_integrals.hpp"

namespace s3q::host {

// The 2p. Refuses a value outside the enumeration.
int exponent_of(Power power);

// 1 / R^exponent.
inline double inverse_power(double distance_squared, int exponent) {
  const double inverse = 1 / std::sqrt(distance_squared);
  return exponent == 1
             ? inverse
             : inverse * (exponent == 3 ? math::square(inverse) : math::square(math::square(inverse)));
}

// One for each thread.
class CircleSwap {
 public:
  explicit CircleSwap(int exponent) : exponent_(exponent) {}

  // To rounding, for f with these modes. Adds the direction of the recurrence to `routes`.
  double integral(const math::Ring<double>& ring, const math::RingModes& modes, int last_mode,
                  unsigned& routes);
  // For f = 1.
  double of_one(const math::Ring<double>& ring);

 private:
  int exponent_;
  std::vector<math::ModeStep> steps_;
};

}  // namespace s3q::host
