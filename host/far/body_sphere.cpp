#include "host/far/body_sphere.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>
#include <numeric>
#include <utility>

#include "host/numerics/gauss.hpp"

namespace s3q::host {
namespace {

// ∫ (|y| / radius)ⁿ dS.
std::vector<double> radial_moments(const SurfaceGrid& grid, double radius) {
  constexpr int kRings = 48;  // on a patch; a bound needs few digits
  std::vector<double> moments(kNoOrder);
  for (int patch = 0; patch < grid.patches; ++patch) {
    for (const math::FarRing& ring : gauss_rings(*grid.profile, grid.patch(patch), kRings, 1)) {
      double term = ring.radius * ring.speed;
      const double ratio = std::hypot(ring.radius, ring.height) / radius;
      for (double& moment : moments) moment += std::exchange(term, term * ratio);
    }
  }
  return moments;
}

// Of the kernel's inputs, as a vector, in the mean over the surface.
double input_size(const math::KernelTraits& traits, const SurfaceGrid& grid,
                  const DensitySpectrum& spectrum) {
  const double each = traits.is_by_parts()
                          ? std::reduce(spectrum.azimuthal.begin(), spectrum.azimuthal.end()) /
                                std::min(1.0, grid.profile->least_speed())
                          : 1;
  // A folded kernel is bounded as the double layer's own derivative, where the stresslet has a factor of 3.
  // Closing the jumps of rough samples adds up to about √n times their size.
  const double folded = std::sqrt(grid.polar_nodes) * traits.inputs / traits.parts();
  return each * std::sqrt(traits.inputs) * (traits.is_folded ? folded : 1);
}

// Each kernel is a point source, differentiated in its position so many times. That multiplies degree n by up
// to √2 (n / |y| + κ) each time. A Stokes velocity's q has one derivative more, and its h gains y times q.
SourceBound body_bound(const math::KernelTraits& traits, const Medium& medium, const SurfaceGrid& grid,
                       double inputs) {
  constexpr double kScale =
      1.04;  // over the extent, so that the powers of n in the degrees do not set the strength
  const double radius = kScale * grid.profile->extent();
  const std::vector<double> moments = radial_moments(grid, radius);
  const std::vector<double> envelope = regular_envelope(medium, radius, kNoOrder);

  const int derivatives = traits.is_by_parts() ? 1 : 1 - traits.length_power();
  const bool has_pressure = math::expanded_channels(traits) == math::kStokesChannels;
  const auto term = [&](int n, int times) {
    const double growth = std::numbers::sqrt2 * (n / radius + medium.wavenumber.modulus());
    const int power =
        std::max(0, n - times - static_cast<int>(std::ceil(medium.oscillating_degrees(radius))));
    return inputs * moments[power] * std::pow(growth, times);
  };
  SourceBound bound{.radius = radius, .harmonic = {}, .pressure = {}};
  for (int n = 0; n < kNoOrder; ++n) {
    const double pressure = has_pressure ? term(n, derivatives + 1) : 0;
    const double harmonic =
        term(n, derivatives) + radius * pressure + (traits.is_by_parts() ? term(n, 0) : 0);
    for (const auto& [part, size] :
         {std::pair(&bound.harmonic, harmonic), std::pair(&bound.pressure, pressure)}) {
      part->degrees.push_back(size * envelope[n]);
      part->strength = std::max(part->strength, size);
    }
  }
  return bound;
}

// n + ½ over what the samples hold of F_n: its value at the sphere, or for a gradient r F_n'.
template <math::Wave W>
std::vector<double> projection_factors(const BodySphere& sphere, bool of_slope) {
  std::vector<double> factors;
  math::OutgoingRun<W, double> run(sphere.bound.radius, sphere.radius, sphere.medium.wavenumber);
  for (int n = 0; n < sphere.order; ++n) {
    math::Field<W, double> held = run.value;
    run.next();
    if (of_slope)
      held = math::outgoing_slopes<W>(n, held, run.value, 1 / sphere.radius, sphere.bound.radius).slope *
             sphere.radius;
    if constexpr (math::oscillates(W)) {
      const std::complex<double> factor = (n + 0.5) / std::complex<double>(held[0], held[1]);
      factors.insert(factors.end(), {factor.real(), factor.imag()});
    } else {
      factors.push_back((n + 0.5) / held[0]);
    }
  }
  return factors;
}

}  // namespace

BodySphere::BodySphere(const PlanSpec& spec, const BodyGroup& group, const DensitySpectrum& spectrum) {
  constexpr double kVanished = 64;  // exp(-x) then leaves nothing of any strength
  constexpr double kWidening = 1.1;
  const ErrorBudget budget = error_budget(spec, group, spectrum.input_scale);
  const double extent = budget.profile->extent();
  medium = {.wave = spec.traits.wave, .wavenumber = budget.wavenumber};
  tolerance = budget.tolerance / spec.traits.factor;
  input_scale = spectrum.input_scale;
  radius = kSphereRadius * extent;
  bound = {.radius = extent, .harmonic = {}, .pressure = {}};
  if (medium.wavenumber.decay * (radius - extent) > kVanished) return;
  if (medium.oscillating_degrees(kSphereRadius * extent) > math::kMaxBodyOrder) {
    radius = std::numeric_limits<double>::infinity();
    return;
  }
  bound = body_bound(spec.traits, medium, *group.grid, input_size(spec.traits, *group.grid, spectrum));
  const double allowed = kTruncationShare * tolerance / static_cast<double>(spec.bodies.size());
  for (; (order = outgoing_order(medium, bound, radius, radius, allowed)) == kNoOrder; radius *= kWidening) {
    if (radius < 2 * kSphereRadius * extent) continue;
    radius = std::numeric_limits<double>::infinity();
    order = 0;
    return;
  }
  sampled_modes = std::min(order, static_cast<int>(spectrum.azimuthal.size()));
  modes = std::min(order,
                   sampled_modes + (math::expanded_channels(spec.traits) == math::kStokesChannels ? 1 : 0));
  const GaussRule& rule = gauss_rule(order);
  for (int i = 0; i < order; ++i) {
    const TwoDouble x = rule.nodes[i];
    nodes.push_back(
        {.cosine = x.high, .sine = std::sqrt(((1 - x) * (1 + x)).high), .weight = rule.weights[i].high});
  }
  factors = math::with_wave(medium.wave, [&](auto wave) {
    return projection_factors<decltype(wave)::value>(*this, math::differentiates_expansions(spec.traits));
  });
}

void BodySphere::set_orders(double share, math::SphereRecord& record) const {
  for (int bin = 0; order > 0 && bin < math::kDistanceBins; ++bin) {
    const double distance = radius * math::kDistanceBins / (bin + 1);
    record.order_at[bin] = static_cast<std::uint8_t>(
        std::min(order, outgoing_order(medium, bound, distance, distance, share * tolerance)));
  }
}

}  // namespace s3q::host
