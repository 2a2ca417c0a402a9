// The errors of the rules on one ring, as functions of χ = exp(-|Im φ₀|).
#pragma once

#include "host/accuracy/density_spectrum.hpp"
#include "kernels/math/rings/azimuthal_moments.hpp"

namespace s3q::host {

// The ratio m = R_λ² / (4rρ) and χ determine each other.
double decay_of_ratio(double ratio);
double ratio_of_decay(double decay);

// Of the trapezoidal rule with `count` nodes, were the whole surface made of rings at this χ.
double trapezoidal_error(const ErrorBudget& budget, const DensitySpectrum& spectrum, int count, double decay);

// The largest χ at which that error is within the budget's share; 0 if there is none.
double trapezoidal_decay_limit(const ErrorBudget& budget, const DensitySpectrum& spectrum, int count);

// Of a forward recurrence whose roundoff grows by `growth` a mode, over the given modes.
double forward_roundoff(const ErrorBudget& budget, const DensitySpectrum& spectrum, int last_mode,
                        double growth);

// One for each of math::kRatioBins.
std::vector<math::ModeChoice> mode_choices(const ErrorBudget& budget, const DensitySpectrum& spectrum);

// The steps from 0 to `last`.
std::vector<math::ModeStep> mode_steps(int last);

// The longest interval of ψ that the graded rule may take.
double longest_graded_interval(const ErrorBudget& budget, const DensitySpectrum& spectrum);

}  // namespace s3q::host
