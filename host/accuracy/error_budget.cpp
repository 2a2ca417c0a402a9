#include "host/accuracy/error_budget.hpp"

#include <algorithm>
#include <cmath>

namespace s3q::host {
namespace {

using math::kEpsilon;
using math::Wave;

// A body's share of the tolerance goes to the density's two tails, the modes a ring leaves out, and the
// few panels or patches that lie at their critical distance.
constexpr double kTruncationShares = 12;
// Only the bodies that a target is closest to add much roundoff.
constexpr double kRoundoffShares = 4;
constexpr double kClosestBodies = 4;

// The largest κR at which the cancellation exp(κR) of the Yukawa split leaves room for the recurrences.
double yukawa_split_limit(const ErrorBudget& model) {
  constexpr double kHeadroom = 200;
  constexpr double kWidest = 10;  // beyond, the numerator has so many modes that the split does not pay
  constexpr double kNarrowest = 1;
  constexpr double kFarthestRing = 4;  // in extents; farther rings take the trapezoidal rule anyway
  const double affordable =
      std::clamp(std::log(model.tolerance / (kHeadroom * kEpsilon)), kNarrowest, kWidest);
  return std::min(affordable, kFarthestRing * model.wavenumber * model.profile->extent());
}

// A bound on mode k of exp(±iκR) or cosh κR on a ring with κ r = x, over its largest value. It is the
// least of exp(x sinh y - ky) over the height y of the contour.
double wave_mode(double x, int k) {
  if (k <= x) return 1;
  return x == 0 ? 0 : std::exp(std::sqrt((k - x) * (k + x)) - k * std::acosh(k / x));
}

Spectrum without_tail(Spectrum spectrum, double allowed) {
  for (double tail = 0; spectrum.size() > 1 && tail + spectrum.back() <= allowed; spectrum.pop_back()) {
    tail += spectrum.back();
  }
  return spectrum;
}

// About the largest ∫ |kernel| dS. It grows with the folds of a surface, which its area measures against
// that of its hull.
double kernel_gain(const math::KernelTraits& traits, const Profile& profile) {
  constexpr double kEdgeLogarithm = 6;  // of a derivative, at the least distance from a jump of its input
  const double hull_area = 4 * math::kPi * profile.size() * profile.extent();
  const double folds = std::max(1.0, profile.area() / hull_area);
  const double slenderness = 1 + std::log(profile.extent() / profile.size());
  if (traits.is_derivative())
    return folds * slenderness * kEdgeLogarithm /
           (traits.is_by_parts() ? std::min(1.0, profile.least_speed()) : 1.0);
  return folds * (traits.is_single_layer ? profile.size() * slenderness : 1.0) * (traits.is_scalar() ? 1 : 3);
}

void share_tolerance(ErrorBudget& model) {
  // Far below rounding there is nothing left to gain, and far above 1 the predictors do not hold.
  model.truncation = std::clamp(model.tolerance / (kTruncationShares * model.bodies), kEpsilon / 16, 1e-3);
  model.roundoff =
      std::min(model.tolerance / (kRoundoffShares * std::min(model.bodies, kClosestBodies)), 1e-3);

  const bool monopole = model.traits.power == 1;
  model.split_growth = 1;
  if (model.traits.wave == Wave::kDecaying) {
    model.split_limit = yukawa_split_limit(model);
    model.split_growth =
        std::cosh(model.split_limit) + (monopole ? 0 : model.split_limit * std::sinh(model.split_limit));
  } else if (model.traits.wave == Wave::kOscillating && !monopole) {
    model.split_growth = 1 + 2 * model.wavenumber * model.profile->size();
  }
}

}  // namespace

ErrorBudget error_budget(const PlanSpec& spec, const Profile& profile) {
  ErrorBudget model{};
  model.profile = &profile;
  model.traits = spec.traits;
  model.samples_numerators = spec.samples_numerators();
  model.wavenumber = spec.wavenumber * profile.unit();
  model.tolerance = spec.tolerance_in(profile);
  model.bodies = static_cast<double>(spec.bodies.size());
  model.input_scale = 1;
  model.gain = kernel_gain(spec.traits, profile);
  share_tolerance(model);
  return model;
}

void scale_inputs(ErrorBudget& model, double scale) {
  model.input_scale *= scale;
  model.tolerance /= scale;
  share_tolerance(model);
}

// A square wave has the largest mode, 4/π. By Parseval's identity, K modes sum to at most √K times that.
ErrorBudget for_any_density(ErrorBudget model, const SurfaceGrid& grid) {
  const bool vector = model.traits.inputs == math::kVectorChannels;
  const double mode = 4 / math::kPi * (vector ? std::sqrt(math::kVectorChannels) : 1.0);
  model.azimuthal.assign(grid.azimuthal_nodes / 2 + (vector ? 2 : 1), mode);
  model.polar.assign(grid.polar_nodes, mode * 4 / math::kPi * std::sqrt(model.azimuthal.size()));
  model.numerator = numerator_spectrum(model);
  return model;
}

Spectrum truncated(Spectrum spectrum, const ErrorBudget& model) {
  const double growth = model.traits.wave == Wave::kOscillating ? model.split_growth : 1.0;
  return without_tail(std::move(spectrum), model.truncation / (model.gain * growth));
}

Spectrum numerator_spectrum(const ErrorBudget& model) {
  if (model.traits.wave == Wave::kNone) return model.azimuthal;
  double x = model.wavenumber * model.profile->size();
  if (model.traits.wave == Wave::kDecaying) x = std::min(x, model.split_limit);
  const double allowed = model.truncation / model.gain;
  Spectrum wave;
  do {
    wave.push_back(model.split_growth * wave_mode(x, static_cast<int>(wave.size())));
  } while (wave.back() > kEpsilon * allowed);

  Spectrum product(model.azimuthal.size() + wave.size());
  for (int k = 0; k < std::ssize(model.azimuthal); ++k) {
    for (int shift = 0; shift < std::ssize(wave); ++shift) {
      for (const int mode : {k + shift, std::abs(k - shift)}) {
        product[mode] = std::max(product[mode], model.azimuthal[k] * wave[shift]);
      }
    }
  }
  product = without_tail(product, allowed);
  product.resize(std::max(product.size(), model.azimuthal.size()));
  return product;
}

}  // namespace s3q::host
