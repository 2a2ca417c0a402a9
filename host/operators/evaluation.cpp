#include "host/operators/evaluation.hpp"

#include "host/operators/crowd.hpp"
#include "host/support/progress.hpp"

namespace s3q::host {

std::optional<Report> evaluate_by_tree(PlanState& plan, DensityAnalysis& analysis, Array<double> results,
                                       Stream stream) {
  constexpr double kShareOfBuilding = 0.1;  // of the progress
  TargetEvaluator& evaluator = plan.evaluator(results.on_device || plan.targets().points.on_device);
  if (!takes_tree(evaluator, plan.spec, plan.targets(), CrowdUse::kOneCall, stream)) return std::nullopt;
  std::vector<double> points;
  std::optional<ProgressPart> part(std::in_place, 0, kShareOfBuilding);
  const Crowd crowd(evaluator, plan.spec, analysis.spectra,
                    evaluator.on_host(plan.targets().points, "the targets", stream, points),
                    CrowdUse::kOneCall, stream);
  part.emplace(kShareOfBuilding, 1);
  Report report = plan.start_report(analysis.tails);
  evaluator.write_from_host(results, stream, [&](std::span<double> values) {
    crowd.sum(evaluator, std::move(analysis.densities), values, stream, report);
  });
  return report;
}

Report evaluate(PlanState& plan, Array<const double> density, Array<double> result, Stream stream) {
  // The predictors read the density's spectrum, so the host needs it first.
  std::vector<double> storage;
  DensityAnalysis analysis = analyse(plan.spec, plan.density_on_host(density, stream, storage));
  if (std::optional<Report> report = evaluate_by_tree(plan, analysis, result, stream))
    return std::move(*report);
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
