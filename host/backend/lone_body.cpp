#include "host/backend/lone_body.hpp"

#include "host/backend/report.hpp"

namespace s3q::host {
namespace {

// In which the world's unit is the surface's.
PlanSpec lone_body(const QuadratureRules& rules, int surface, double tolerance, double sharers) {
  const SurfaceRules& own = rules.of_surfaces[surface];
  const auto body = std::make_shared<const Body>(
      Body{.surface = rules.placed[own.places.front()]->surface,
           .frame = {.centre = {}, .axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, .inverse_unit = 1},
           .first_node = 0,
           .unit = 1});
  PlanSpec spec = rules.spec;
  spec.bodies = {body};
  spec.groups = {{.grid = own.grid, .bodies = {body.get()}}};
  spec.wavenumber = own.budget.wavenumber;
  spec.promised_length = 1;
  spec.sharers = sharers;
  spec.options.tolerance = tolerance * own.spectrum.input_scale;
  return spec;
}

// The series keep their terms. A wave's factor needs more modes at a tighter tolerance.
Spectra spectra_for(const PlanSpec& spec, DensitySpectrum spectrum) {
  spectrum.numerator =
      numerator_spectrum(error_budget(spec, spec.groups.front(), spectrum.input_scale), spectrum.azimuthal);
  return {spectrum};
}

}  // namespace

LoneBody::LoneBody(TargetEvaluator& evaluator, Stream stream, const QuadratureRules& rules, int surface,
                   double tolerance, double sharers)
    : evaluator_(evaluator),
      stream_(stream),
      spec_(lone_body(rules, surface, tolerance, sharers)),
      rules_(spec_, spectra_for(spec_, rules.of_surfaces[surface].spectrum),
             {.has_far_rule = false, .has_mode_integrals = true}) {}

void LoneBody::sweep(std::span<const math::Point> points, SweepRequest request) const {
  request.far = SweepRequest::Far::kSkip;
  request.stream = stream_;
  std::vector<double> coordinates;
  for (const math::Point& point : points) coordinates.insert(coordinates.end(), {point.im, 0, point.re});
  const Targets targets = host_targets(std::move(coordinates));
  Report report = empty_report(targets.count());
  evaluator_.sweep(rules_, targets, request, report);
}

}  // namespace s3q::host
