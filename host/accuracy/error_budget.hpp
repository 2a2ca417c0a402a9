// What the predictors know of one surface in one evaluation. Errors are in the surface's unit, for a
// density whose largest sample is 1.
#pragma once

#include <vector>

#include "host/spec/plan_spec.hpp"

namespace s3q::host {

// Bounds on the magnitudes of a series' terms.
using Spectrum = std::vector<double>;

struct ErrorBudget {
  const Profile* profile;
  math::KernelTraits traits;
  double wavenumber;
  double tolerance;     // the whole promise
  double truncation;    // what any one approximation may cost
  double roundoff;      // what any one recurrence may cost
  double gain;          // about the largest ∫ |kernel| dS, without a wave's factor
  double split_limit;   // the largest κR on a ring whose Yukawa kernel is split
  double split_growth;  // how much larger than the density a split numerator gets
  double bodies;        // that share the tolerance
  double input_scale;   // what the kernel's inputs have been divided by, beyond the largest sample
  bool samples_numerators;

  Spectrum polar;                     // the density's Chebyshev series on a patch
  Spectrum azimuthal;                 // its Fourier series
  Spectrum numerator;                 // that of the density times the wave's factor
  double polar_tail, azimuthal_tail;  // as in the Report

  // Vector kernels pair a density's mode k with the moments from k - 1 on.
  int mode_shift() const { return traits.is_scalar() ? 0 : 1; }
};

// With no spectra yet.
ErrorBudget error_budget(const PlanSpec& spec, const Profile& profile);

// For inputs that have been divided by `scale`.
void scale_inputs(ErrorBudget& model, double scale);

// With spectra that bound those of any samples.
ErrorBudget for_any_density(ErrorBudget model, const SurfaceGrid& grid);

// Drops the tail that cannot matter to the result.
Spectrum truncated(Spectrum spectrum, const ErrorBudget& model);

Spectrum numerator_spectrum(const ErrorBudget& model);

}  // namespace s3q::host
