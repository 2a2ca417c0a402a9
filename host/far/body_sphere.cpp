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
double input_size(const math::KernelTraits& traits, const Profile& profile, const DensitySpectrum& spectrum) {
  const double each = traits.is_by_parts()
                          ? std::reduce(spectrum.azimuthal.begin(), spectrum.azimuthal.end()) /
                                std::min(1.0, profile.least_speed())
                          : 1;
  return each * std::sqrt(traits.inputs);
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
  const int derivatives = traits.length_power() == 1 ? 0 : 1;
  const bool has_pressure = math::expanded_channels(traits) == math::kStokesChannels;
  const auto term = [&](int n, int times) {
    const double growth = std::numbers::sqrt2 * (n / radius + medium.wavenumber);
    const int power = n - times - static_cast<int>(std::ceil(medium.oscillating_degrees(radius)));
    return inputs * moments[std::max(power, 0)] * std::pow(growth, times);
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

// (n + ½) / (scaleⁿ⁺¹ S_n(radius)).
template <math::Wave W>
std::vector<double> projection_factors(const BodySphere& sphere) {
  std::vector<double> factors;
  math::OutgoingRun<W, double> run(sphere.bound.radius, sphere.radius, sphere.medium.wavenumber);
  for (int n = 0; n < sphere.order; ++n, run.next()) {
    if constexpr (W == math::Wave::kOscillating) {
      const std::complex<double> factor = (n + 0.5) / std::complex<double>(run.value[0], run.value[1]);
      factors.insert(factors.end(), {factor.real(), factor.imag()});
    } else {
      factors.push_back((n + 0.5) / run.value[0]);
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
  if (medium.wave == math::Wave::kDecaying && medium.wavenumber * (radius - extent) > kVanished) return;
  if (medium.oscillating_degrees(kSphereRadius * extent) > math::kMaxBodyOrder) {
    radius = std::numeric_limits<double>::infinity();
    return;
  }
  bound = body_bound(spec.traits, medium, *group.grid, input_size(spec.traits, *budget.profile, spectrum));
  const double allowed = kTruncationShare * tolerance / static_cast<double>(spec.bodies.size());
  for (; (order = outgoing_order(medium, bound, radius, radius, allowed)) == kNoOrder; radius *= kWidening) {
    if (radius < 2 * kSphereRadius * extent) continue;
    radius = std::numeric_limits<double>::infinity();
    order = 0;
    return;
  }
  sampled_modes = std::min(order, static_cast<int>(spectrum.azimuthal.size()));
  modes = std::min(order, sampled_modes + (spec.traits.outputs >= math::kVectorChannels ? 1 : 0));
  const GaussRule& rule = gauss_rule(order);
  for (int i = 0; i < order; ++i) {
    const TwoDouble x = rule.nodes[i];
    nodes.push_back(
        {.cosine = x.high, .sine = std::sqrt(((1 - x) * (1 + x)).high), .weight = rule.weights[i].high});
  }
  factors = math::with_wave(medium.wave,
                            [&](auto wave) { return projection_factors<decltype(wave)::value>(*this); });
}

void BodySphere::set_orders(double share, math::SphereRecord& record) const {
  for (int bin = 0; order > 0 && bin < math::kDistanceBins; ++bin) {
    const double distance = radius * math::kDistanceBins / (bin + 1);
    record.order_at[bin] = static_cast<std::uint8_t>(
        std::min(order, outgoing_order(medium, bound, distance, distance, share * tolerance)));
  }
}

}  // namespace s3q::host
