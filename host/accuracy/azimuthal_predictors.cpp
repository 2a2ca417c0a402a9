#include "host/accuracy/azimuthal_predictors.hpp"

#include <algorithm>
#include <cmath>

namespace s3q::host {
namespace {

using math::kEpsilon;
using math::kRatioBins;

// A recurrence whose roundoff grows no more than this is as good as any other way.
constexpr double kHarmlessGrowth = 4;

// About μ_k / μ_0 for the kernel's power: χ^k times an algebraic factor, which is k^(p-1) for small χ.
double moment_ratio(const ErrorBudget& budget, int k, double decay) {
  k -= budget.mode_shift();
  if (k <= 0) return 1;
  const double algebraic = 1 + k * (1 - decay * decay);
  const double factor =
      budget.traits.power == 1 ? 1.0 : std::sqrt(algebraic) * (budget.traits.power == 3 ? 1 : algebraic);
  return std::min(1.0, factor * std::pow(decay, k));
}

// The smallest m in a bin.
double bin_floor(int bin) { return std::ldexp(bin % 2 == 0 ? 1.0 : 1.5, bin / 2 + math::kFirstRatioOctave); }

int last_needed_mode(const ErrorBudget& budget, const DensitySpectrum& spectrum, int at_most, double decay) {
  double omitted = 0;
  for (int k = at_most; k > 0; --k) {
    omitted += budget.gain * spectrum.numerator[k] * moment_ratio(budget, k, decay);
    if (omitted > budget.truncation) return k;
  }
  return 0;
}

// The start leaves mode k with an error of about χ^(2 start - k) μ_0.
int backward_start(const ErrorBudget& budget, const DensitySpectrum& spectrum, int last_mode, double decay) {
  constexpr double kSafety = 10;
  const double rate = -std::log(decay);
  double weighted_modes = 0;  // Σ σ_k χ^(last - k)
  for (int k = 0; k <= last_mode; ++k) weighted_modes = weighted_modes * decay + spectrum.numerator[k];
  const double digits = std::log(std::max(1.0, kSafety * budget.gain * weighted_modes / budget.truncation));
  const double start = (last_mode + budget.mode_shift() + digits / rate) / 2;
  return std::max(last_mode + 1 + budget.mode_shift(), static_cast<int>(std::ceil(start)));
}

bool forward_is_stable(const ErrorBudget& budget, const DensitySpectrum& spectrum, int last_mode,
                       double ratio) {
  const double growth = 1 / decay_of_ratio(ratio);
  // Vector kernels also read v_0, which cancels by 1/χ, and weigh mode k like mode k - 1.
  const double extra = std::pow(growth, budget.mode_shift());
  return extra * std::pow(growth, last_mode) <= kHarmlessGrowth ||
         extra * forward_roundoff(budget, spectrum, last_mode, growth) <= budget.roundoff;
}

}  // namespace

double decay_of_ratio(double ratio) { return 1 / math::square(std::sqrt(ratio) + std::sqrt(1 + ratio)); }

double ratio_of_decay(double decay) { return math::square(1 - decay) / (4 * decay); }

double trapezoidal_error(const ErrorBudget& budget, const DensitySpectrum& spectrum, int count,
                         double decay) {
  // Off the real axis a decaying kernel is no larger than Laplace's.
  const Spectrum& modes = math::oscillates(budget.traits.wave) ? spectrum.numerator : spectrum.azimuthal;
  double error = 2 * modes[0] * moment_ratio(budget, count, decay);
  for (int k = 1; k < std::ssize(modes); ++k) error += 2 * modes[k] * moment_ratio(budget, count - k, decay);
  return budget.gain * error;
}

double trapezoidal_decay_limit(const ErrorBudget& budget, const DensitySpectrum& spectrum, int count) {
  constexpr double kAsymptotic = 1e-2;  // the prediction needs χ^count to be small
  constexpr int kBisections = 14;
  double enough = 0;
  double too_close = std::pow(kAsymptotic, 1.0 / count);
  for (int step = 0; step < kBisections; ++step) {
    const double decay = (enough + too_close) / 2;
    (trapezoidal_error(budget, spectrum, count, decay) <= budget.truncation ? enough : too_close) = decay;
  }
  return enough;
}

double forward_roundoff(const ErrorBudget& budget, const DensitySpectrum& spectrum, int last_mode,
                        double growth) {
  constexpr double kRoundings = 4;
  double sum = 0;
  for (int k = last_mode; k >= 0; --k) sum = sum * growth + spectrum.numerator[k];
  return kRoundings * kEpsilon * budget.gain * sum;
}

std::vector<math::ModeChoice> mode_choices(const ErrorBudget& budget, const DensitySpectrum& spectrum) {
  constexpr int kExtraCheapSteps = 16;
  std::vector<math::ModeChoice> choices(kRatioBins);
  int last_mode = static_cast<int>(spectrum.numerator.size()) - 1;
  int unstable_bin = 0;  // fewer modes are stable further out, so this only rises
  for (int bin = 0; bin < kRatioBins; ++bin) {
    const double decay = decay_of_ratio(bin_floor(bin));
    if (bin > 0) last_mode = last_needed_mode(budget, spectrum, last_mode, decay);
    while (unstable_bin < kRatioBins &&
           forward_is_stable(budget, spectrum, last_mode, bin_floor(unstable_bin + 1)))
      ++unstable_bin;
    math::ModeChoice& choice = choices[bin];
    choice = {.forward_limit = bin_floor(unstable_bin),
              .last_mode = last_mode,
              .backward_start = bin > 0 ? backward_start(budget, spectrum, last_mode, decay) : 0,
              .backward_is_cheap = false};
    choice.backward_is_cheap =
        bin >= unstable_bin || (bin > 0 && choice.backward_start <= 3 * last_mode + kExtraCheapSteps);
    if (!choice.backward_is_cheap) choice.backward_start = 0;
  }
  // A group that runs both ways takes its backward start from the bin of its forward limit.
  for (const math::ModeChoice& choice : std::vector(choices)) {
    const int bin = math::ratio_bin(choice.forward_limit);
    choices[bin].backward_start =
        backward_start(budget, spectrum, choices[bin].last_mode, decay_of_ratio(bin_floor(bin)));
  }
  return choices;
}

std::vector<math::ModeStep> mode_steps(int last) {
  constexpr double kNegligible = 42;  // χ^(k-2) = exp(-42) is below rounding
  std::vector<math::ModeStep> steps;
  for (int k = 0; k <= last; ++k) {
    const double largest = k > 2 ? ratio_of_decay(std::exp(-kNegligible / (k - 2))) : math::kHuge;
    steps.push_back({2.0 * k, 1 / (k - 0.5), 1 / (k + 0.5), largest});
  }
  return steps;
}

// The rule's intervals keep the peak outside their Bernstein ellipse ϱ = 3.3, on which mode k of an interval
// of length L grows by exp(kL (ϱ - 1/ϱ) / 4). Its 16 nodes then err by about ϱ^-32 times the modes' sum
// there. Ten radians of the highest mode are within rounding for any density, and a smooth one allows more.
double longest_graded_interval(const ErrorBudget& budget, const DensitySpectrum& spectrum) {
  constexpr double kRadians = 10;
  constexpr double kLargestRadius = 2;  // in the surface's unit
  constexpr double kGrowthRate = 0.75, kGaussError = 2.6e-17;
  constexpr double kMargin = 1e3;    // for the kernel's poles
  constexpr int kModesOfKernel = 3;  // of its numerator, which is a polynomial in cos ψ and sin ψ
  constexpr double kLongest = 1.2, kStep = 1.125;
  const double wave = kLargestRadius * budget.wavenumber.oscillation;
  const auto error = [&](double length) {
    double sum = 0;
    for (int k = 0; k < std::ssize(spectrum.azimuthal); ++k)
      sum += spectrum.azimuthal[k] * std::exp(kGrowthRate * length * (k + kModesOfKernel + wave));
    return kMargin * kGaussError * budget.gain * sum;
  };
  double length = kRadians / (static_cast<double>(spectrum.azimuthal.size() - 1) + wave + kRadians);
  while (length * kStep < kLongest && error(length * kStep) <= budget.truncation) length *= kStep;
  return length;
}

}  // namespace s3q::host
