// What the integrals with a caller's numerator share: the loop over targets, and the relative promise.
#pragma once

#include "host/backend/report.hpp"
#include "host/support/arrays.hpp"
#include "s3q/power_integrals.hpp"

namespace s3q::host {

// One target's integral.
struct PowerSum {
  double value = 0;
  double magnitude = 0;  // about the integral of the integrand's, and if anything less
  double doubt = 0;      // what rounding, and modes that stayed unresolved, may have cost
  double blur = 0;       // ε · extent / distance
  unsigned routes = 0;
  int panels = 0;
};

// Whether the doubt is well within the promise.
bool is_reliable(const PowerSum& sum, double tolerance);

// Calls the numerator, or gives ones. Refuses a value that is not finite, and returns the largest magnitude.
double sample_numerator(const Numerator& numerator, const Vector3& target, std::span<const Vector3> points,
                        std::span<const Vector3> directions, std::vector<double>& values);

// Checks the options and fills in the threads.
PowerOptions decided(const PowerOptions& options);

// integrate(thread, index, target) gives each target's sum.
Report integrate_targets(std::span<const double> targets, std::span<double> result,
                         const PowerOptions& options,
                         const std::function<PowerSum(int, std::int64_t, const Vector3&)>& integrate);

}  // namespace s3q::host
