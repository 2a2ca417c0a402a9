#include "host/operators/evaluation.hpp"

#include "host/support/progress.hpp"

namespace s3q::host {

Report evaluate(PlanState& plan, Array<const double> density, Array<double> result, Stream stream) {
  // The predictors read the density's spectrum, so the host needs it first.
  std::vector<double> storage;
  DensityAnalysis analysis = analyse(plan.spec, plan.density_on_host(density, stream, storage));
  const auto rules = plan.rule_store.for_spectra(analysis.spectra);
  const DensityCoefficients coefficients(*rules, std::move(analysis.densities.front()), FarSamples::kWith);
  Report report = plan.start_report(analysis.tails);
  const Tabulation tables = plan.tabulate(*rules, std::array{coefficients.series.data()}, stream);
  const ProgressPart rest(tables.progress, 1);
  plan.sweep(*rules,
             {.density = &coefficients, .tables = tables.of_density(0), .result = result, .stream = stream},
             report);
  return report;
}

}  // namespace s3q::host
