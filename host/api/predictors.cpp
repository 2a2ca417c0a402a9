// The library solves each predictor for the targets that it allows. Here it is evaluated at one target.
#include "s3q/predictors.hpp"

#include "host/accuracy/azimuthal_predictors.hpp"
#include "host/accuracy/polar_predictors.hpp"
#include "host/rules/quadrature_rules.hpp"
#include "host/spec/array_sizes.hpp"
#include "host/support/fail.hpp"
#include "kernels/math/rules/classify.hpp"
#include "kernels/math/rules/far_rule.hpp"

namespace s3q {
namespace {

using host::PolarPredictor;
using host::require;

// Any smaller ellipse gives an estimate too, and a better one where the numerator grows fast.
double quadrature_error(const PolarPredictor& predictor, int order, const math::Point& target) {
  constexpr int kEllipses = 12;
  const double radius = predictor.root_radius(target);
  double least = math::kHuge;
  for (int i = 1; i <= kEllipses; ++i)
    least = std::min(least, predictor.quadrature_error(order, std::pow(radius, 1.0 * i / kEllipses)));
  return least;
}

// The predictor takes all rings at one distance, so each gets its share of ∫ |kernel| dS here.
double trapezoidal_error(const host::SurfaceRules& own, const math::Ring<double>& ring) {
  const math::RingDistance<double> distance = math::ring_distance(ring);
  const double inverse_square =
      distance.inverse_farthest / std::sqrt(distance.gap_squared);  // its mean on the ring
  const double share = own.budget.traits.factor * (own.budget.traits.is_scalar() ? 1 : 2) * ring.radius *
                       ring.speed *
                       (own.budget.traits.is_single_layer ? std::sqrt(inverse_square) : inverse_square);
  return share / own.budget.gain *
         host::trapezoidal_error(own.budget, own.spectrum, own.grid->azimuthal_nodes,
                                 host::decay_of_ratio(distance.ratio));
}

}  // namespace

struct Predictors::State {
  State(const Scene& scene, const Kernel& kernel, host::Array<const double> density)
      : spec(host::exact_spec(scene, kernel, 1)), rules(spec, spectra_of(density), {.has_far_rule = false}) {
    for (const host::SurfaceRules& own : rules.of_surfaces) {
      std::vector<Patch>& of_surface = patches.emplace_back();
      for (int patch = 0; patch < own.grid->patches; ++patch) {
        const host::Stretch& stretch = own.grid->patch(patch);
        of_surface.push_back(
            {.predictor = {own.budget, own.spectrum, stretch},
             .rings = host::gauss_rings(*own.grid->profile, stretch, own.grid->polar_nodes, 1)});
      }
    }
  }

  // Also notes the largest sample.
  host::Spectra spectra_of(host::Array<const double> density) {
    if (density.size == 0) return host::spectra_of_any_density(spec);
    host::check_density_size(spec, density);
    host::DensityAnalysis analysis = host::analyse(spec, density.span());
    largest = analysis.densities.front().largest;
    return std::move(analysis.spectra);
  }

  static math::Point locate(const math::BodyRecord& body, const Vector3& target) {
    host::check_targets(target);
    return math::locate<double>(body.frame, {target[0], target[1], target[2]}).meridian;
  }

  double scale(const math::BodyRecord& body) const {
    return largest * body.output_scale / spec.traits.factor;
  }

  struct Patch {
    PolarPredictor predictor;
    std::vector<math::FarRing> rings;
  };

  host::PlanSpec spec;
  double largest = 1;
  host::QuadratureRules rules;
  std::vector<int> places = rules.places_of_bodies();
  std::vector<std::vector<Patch>> patches;  // beside the surfaces
};

Predictors::Predictors(const Scene& scene, const Kernel& kernel, std::span<const double> density)
    : state_(std::make_shared<State>(scene, kernel, host::as_array(density))) {}

Predictors::Predictors(const Scene& scene, const Kernel& kernel,
                       std::span<const std::complex<double>> density)
    : state_(std::make_shared<State>(scene, kernel, host::as_array(density))) {}

double Predictors::plain_rule(const Vector3& target) const {
  double total = 0;
  for (const math::BodyRecord& body : state_->rules.bodies) {
    const host::SurfaceRules& own = state_->rules.of_surfaces[body.surface];
    const math::Point point = State::locate(body, target);
    double error = 0;
    for (const State::Patch& patch : state_->patches[body.surface]) {
      error += quadrature_error(patch.predictor, own.grid->polar_nodes, point);
      for (const math::FarRing& ring : patch.rings)
        error += trapezoidal_error(own, math::far_ring(ring, point));
    }
    total += error * state_->scale(body);
  }
  return total;
}

PanelErrors Predictors::panel(std::int64_t body, double first_theta, double last_theta, int order,
                              const Vector3& target) const {
  constexpr int kHighestOrder = 64;
  constexpr double kSlack = 1e-12;  // for the rounding of a patch's edges
  require(body >= 0 && body < std::ssize(state_->places), "there is no body ", body, " among ",
          state_->places.size());
  require(order >= 2 && order <= kHighestOrder, "the order must be from 2 to ", kHighestOrder, ", not ",
          order);
  require(first_theta >= 0 && first_theta < last_theta && last_theta <= math::kPi + kSlack,
          "a panel must rise within [0, pi], and this one runs from ", first_theta, " to ", last_theta);
  const math::BodyRecord& record = state_->rules.bodies[state_->places[body]];
  const host::SurfaceRules& own = state_->rules.of_surfaces[record.surface];
  const double middle = (first_theta + last_theta) / 2;
  const double half = (last_theta - first_theta) / 2;
  const std::vector<host::Stretch>& all = own.grid->stretches;
  const host::Stretch& patch =
      *std::ranges::lower_bound(all.begin(), all.end() - 1, middle, {},
                                [](const host::Stretch& other) { return other.theta_at(1).high; });
  require(std::abs(middle - patch.theta.high) + half <= patch.half_angle.high + kSlack, "the panel from ",
          first_theta, " to ", last_theta, " crosses the edge of a patch");

  const PolarPredictor predictor(own.budget, own.spectrum,
                                 {.piece = patch.piece,
                                  .theta = middle,
                                  .half_angle = half,
                                  .patch_centre = ((middle - patch.theta) / patch.half_angle).high,
                                  .patch_half_width = half / patch.half_angle.high});
  const math::Point point = State::locate(record, target);
  const double target_distance = modulus(point - predictor.centre());
  return {state_->scale(record) * quadrature_error(predictor, order, point),
          state_->scale(record) * predictor.interpolation_error(order, target_distance)};
}

}  // namespace s3q
