// What a plan builds for one density, for the tests and benchmarks that call the stages themselves.
#pragma once

#include "host/rules/density_coefficients.hpp"

namespace s3q::testing {

struct RulesAndDensity {
  RulesAndDensity(const Scene& scene, const Kernel& kernel, const Options& options,
                  std::span<const double> samples)
      : spec(scene, kernel, options), analysis(host::analyse(spec, samples)) {}

  host::PlanSpec spec;
  host::DensityAnalysis analysis;
  host::QuadratureRules rules{spec, analysis.spectra};
  host::DensityCoefficients density{rules, std::move(analysis.densities.front()), host::FarSamples::kWith};
  math::RulesView view = rules.view(density.view());
};

}  // namespace s3q::testing
