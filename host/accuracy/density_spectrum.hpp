// All that the predictors know of a density: bounds on the terms of its series, on all bodies of a group.
#pragma once

#include <vector>

#include "host/accuracy/error_budget.hpp"

namespace s3q::host {

// Bounds on the magnitudes of a series' terms.
using Spectrum = std::vector<double>;

// Σ spectrum[j] growth^j.
inline double series_at(const Spectrum& spectrum, double growth) {
  double sum = spectrum.back();
  for (auto term = spectrum.rbegin() + 1; term != spectrum.rend(); ++term) sum = sum * growth + *term;
  return sum;
}

struct DensitySpectrum {
  Spectrum polar;          // the density's Chebyshev series on a patch
  Spectrum azimuthal;      // its Fourier series
  Spectrum numerator;      // that of the density times the wave's factor
  double input_scale = 1;  // what the kernel's inputs have been divided by, beyond the largest sample

  bool operator==(const DensitySpectrum& other) const = default;
};

// Bounds those of any samples on the grid.
DensitySpectrum spectrum_of_any_density(const ErrorBudget& budget, const SurfaceGrid& grid);
Spectrum modes_of_any_density(const math::KernelTraits& traits,
                              const SurfaceGrid& grid);  // the azimuthal part alone

// Drops the tail that cannot matter to the result.
Spectrum truncated(Spectrum spectrum, const ErrorBudget& budget);

Spectrum numerator_spectrum(const ErrorBudget& budget, const Spectrum& azimuthal);

}  // namespace s3q::host
