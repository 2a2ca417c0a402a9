#include "host/accuracy/far_rule.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "host/accuracy/azimuthal_predictors.hpp"
#include "host/accuracy/polar_predictors.hpp"
#include "host/numerics/fft.hpp"
#include "host/numerics/gauss.hpp"
#include "host/support/fail.hpp"

namespace s3q::host {
namespace {

using math::Disc;
using math::Point;

// A grid counts as too coarse if it serves only targets whose roots are this far from the real axis, about
// ten body sizes away. A finer one is chosen to serve them from about three.
constexpr double kUsersGridRootHeight = 2.3;
constexpr double kUpsampledRootHeight = 1.2;
constexpr double kUpsamplingStep = 1.2;

// A stretch with a Gauss-Legendre rule of its own.
struct Span {
  Stretch stretch;
  int order;
  double radius;  // the critical Bernstein radius
};

int finer(int count) { return static_cast<int>(std::ceil(kUpsamplingStep * count)); }

double bernstein_radius_at(const Stretch& stretch, double root_height) {
  return std::exp(std::asinh(root_height / stretch.half_angle.high));
}

// Raises the order, and past a point halves the stretch, which closes in on the rim of a disc.
void add_upsampled(const ErrorBudget& budget, const DensitySpectrum& spectrum, const Stretch& stretch,
                   int first_order, std::vector<Span>& spans) {
  constexpr int kHighestOrder = 64;
  constexpr int kOrderOfHalves = 12;
  constexpr double kShortest = 1e-12;
  const PolarPredictor predictor(budget, spectrum, stretch);
  for (int order = first_order; order <= std::max(kHighestOrder, 2 * first_order); order = finer(order)) {
    if (const auto radius =
            predictor.critical_radius(order, bernstein_radius_at(stretch, kUpsampledRootHeight))) {
      spans.push_back({.stretch = stretch, .order = order, .radius = *radius});
      return;
    }
  }
  if (stretch.half_angle.high < kShortest) {
    fail(ErrorCode::kToleranceUnreachable, "no grid resolves the surface near theta = ", stretch.theta.high);
  }
  for (const int side : {-1, 1}) add_upsampled(budget, spectrum, stretch.half(side), kOrderOfHalves, spans);
}

std::vector<Span> polar_spans(const ErrorBudget& budget, const DensitySpectrum& spectrum,
                              const Stretch& patch, int users_order) {
  const auto radius = PolarPredictor(budget, spectrum, patch)
                          .critical_radius(users_order, bernstein_radius_at(patch, kUsersGridRootHeight));
  if (radius) return {{.stretch = patch, .order = users_order, .radius = *radius}};
  std::vector<Span> spans;
  add_upsampled(budget, spectrum, patch, finer(users_order), spans);
  return spans;
}

int azimuth_count(const ErrorBudget& budget, const DensitySpectrum& spectrum, int users_count) {
  if (trapezoidal_decay_limit(budget, spectrum, users_count) >= std::exp(-kUsersGridRootHeight))
    return users_count;
  int count = users_count;
  do {
    count = fast_length(finer(count));
  } while (trapezoidal_decay_limit(budget, spectrum, count) < std::exp(-kUpsampledRootHeight));
  return count;
}

// Covers the image of the critical ellipse, where the polar rule fails, by a disc on each side of the
// surface for each of its strips. A third covers the targets for which a ring of that strip has m below
// `ratio`, where the trapezoidal rule fails: for one ring they fill a circle of Apollonius.
void add_discs(const ErrorBudget& budget, const DensitySpectrum& spectrum, const Span& span, double ratio,
               std::vector<Disc>& discs) {
  constexpr double kBetweenSamples = 1.03;
  const PolarPredictor predictor(budget, spectrum, span.stretch);
  const Point centre = predictor.centre();
  const double slenderness =
      ellipse_point(span.radius, 0).real() / ellipse_point(span.radius, math::kPi / 2).imag();
  const int strips = std::max(std::clamp(static_cast<int>(5 * slenderness), 12, 96),
                              2 * static_cast<int>(predictor.feature_points(span.radius).size()));
  for (int strip = 0; strip < strips; ++strip) {
    std::array<std::vector<Disc>, 3> samples;  // outside, inside, around the rings
    for (const double part : {0.0, 0.5, 1.0}) {
      const std::complex<double> top = ellipse_point(span.radius, math::kPi * (strip + part) / strips);
      for (const double height : {0.0, 0.5, 1.0}) {
        samples[0].push_back({centre + predictor.offset({top.real(), -height * top.imag()}), 0});
        samples[1].push_back({centre + predictor.offset({top.real(), height * top.imag()}), 0});
      }
      const Point ring = centre + predictor.offset(std::clamp(top.real(), -1.0, 1.0));
      samples[2].push_back(
          {{ring.re, ring.im * (1 + 2 * ratio)}, 4 * math::square(ring.im) * ratio * (1 + ratio)});
    }
    for (const std::vector<Disc>& cell : samples) {
      Disc disc = enclosing(cell);
      disc.centre.im = std::abs(disc.centre.im);  // a target also meets the roots of its mirror image
      disc.radius_squared *= math::square(kBetweenSamples);
      discs.push_back(disc);
    }
  }
}

// Drops the discs that others hold, and puts the largest first, so that a near target is found early.
std::vector<Disc> pruned(std::vector<Disc> discs) {
  std::ranges::stable_sort(discs, std::greater(), &Disc::radius_squared);
  std::vector<Disc> kept;
  for (const Disc& disc : discs) {
    const auto holds = [&](const Disc& other) {
      return modulus(disc.centre - other.centre) + std::sqrt(disc.radius_squared) <=
             std::sqrt(other.radius_squared);
    };
    if (std::ranges::none_of(kept, holds)) kept.push_back(disc);
  }
  return kept;
}

}  // namespace

FarRule far_rule(const ErrorBudget& budget, const DensitySpectrum& spectrum, const SurfaceGrid& grid) {
  FarRule rule{.azimuths = azimuth_count(budget, spectrum, grid.azimuthal_nodes)};
  std::vector<std::vector<Span>> spans;
  const auto is_upsampled = [&](const std::vector<Span>& patch) {
    return patch.size() > 1 || patch[0].order != grid.polar_nodes || rule.azimuths != grid.azimuthal_nodes;
  };
  for (int patch = 0; patch < grid.patches; ++patch)
    spans.push_back(polar_spans(budget, spectrum, grid.patch(patch), grid.polar_nodes));
  rule.takes_users_samples = std::ranges::none_of(spans, is_upsampled) && !budget.traits.is_by_parts();
  // Any other samples come from an inverse FFT, which must hold every mode.
  const int fewest = 2 * static_cast<int>(spectrum.azimuthal.size()) - 1;
  if (!rule.takes_users_samples && rule.azimuths < fewest) rule.azimuths = fast_length(fewest);

  const double ratio = ratio_of_decay(trapezoidal_decay_limit(budget, spectrum, rule.azimuths));
  for (const std::vector<Span>& patch_spans : spans) {
    FarPatch& patch = rule.patches.emplace_back();
    patch.upsampled = is_upsampled(patch_spans);
    for (const Span& span : patch_spans) {
      const auto rings = gauss_rings(*budget.profile, span.stretch, span.order, rule.azimuths);
      patch.rings.insert(patch.rings.end(), rings.begin(), rings.end());
      for (const TwoDouble node : gauss_rule(span.order).nodes) {
        patch.patch_coordinates.push_back(span.stretch.patch_centre + node * span.stretch.patch_half_width);
      }
      add_discs(budget, spectrum, span, ratio, patch.discs);
    }
    patch.discs = pruned(patch.discs);
  }
  return rule;
}

FarRule no_far_rule(const SurfaceGrid& grid) {
  const Disc around_body{{0, 0}, math::square(kNearWithoutFarRule * grid.profile->extent())};
  return {.patches = std::vector<FarPatch>(grid.patches, {.discs = {around_body}}),
          .azimuths = grid.azimuthal_nodes};
}

std::int64_t FarRule::ring_count() const {
  std::int64_t count = 0;
  for (const FarPatch& patch : patches) count += std::ssize(patch.rings);
  return count;
}

}  // namespace s3q::host
