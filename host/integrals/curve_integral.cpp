// Singularity swap quadrature on a closed curve, as in the paper's section 3. With a root α + iβ of R² and
// m = sinh²(β/2), the quotient (m + sin²((t - α)/2)) / R² is smooth, and the curve may stand in for a ring.
// The samples are doubled until the tail of the transform is small enough.
#include <map>

#include "host/integrals/circle_swap.hpp"
#include "host/integrals/closed_curve.hpp"
#include "host/integrals/power_targets.hpp"
#include "host/numerics/fft.hpp"
#include "host/support/fail.hpp"
#include "kernels/math/rules/panel_density.hpp"

namespace s3q::host {
namespace {

using math::kEpsilon;
using math::kPi;

struct Level {
  Level(const ClosedCurve& curve, int length)
      : count(length), samples(curve.sample(length)), phases(equispaced_phases(length)), fft(length, 1, 1) {}

  int count;
  CurveSamples samples;
  std::vector<math::Point> phases;
  ColumnFft fft;
};

// One for each thread.
class CurveIntegrator {
 public:
  CurveIntegrator(const ClosedCurve& curve, int exponent, const Numerator& numerator, double tolerance)
      : curve_(curve), exponent_(exponent), numerator_(numerator), tolerance_(tolerance), swap_(exponent) {}

  PowerSum integrate(std::int64_t index, const Vector3& target) {
    constexpr int kFewestSamples = 32;
    constexpr int kMostSamples = 1 << 17;
    const int first = fast_length(4 * curve_.last_mode() + kFewestSamples);
    PowerSum sum{.doubt = INFINITY};
    for (int count = first; !is_reliable(sum, tolerance_) && count <= std::max(kMostSamples, 4 * first);
         count *= 2) {
      const PowerSum attempt =
          try_level(levels_.try_emplace(count, curve_, count).first->second, index, target);
      if (attempt.doubt <= sum.doubt) sum = attempt;
    }
    const double scale = curve_.largest_density() * std::pow(curve_.unit(), 1 - exponent_);
    sum.value *= scale;
    sum.magnitude *= scale;
    sum.doubt *= scale;
    return sum;
  }

 private:
  double rounding() const { return kEpsilon * curve_.coordinate_bound(); }

  void require_off_curve(double distance, std::int64_t index) const {
    constexpr double kTouching = 16;  // roundings
    if (distance <= kTouching * rounding())
      fail(ErrorCode::kTargetOnSurface, "target ", index, " lies on the curve, where the integral diverges");
  }

  PowerSum try_level(const Level& level, std::int64_t index, const Vector3& target) {
    const CurveSamples& samples = level.samples;
    sample_numerator(numerator_, target, samples.points, samples.tangents, numerators_);
    squares_.assign(level.count, 0.0);
    for (int j = 0; j < level.count; ++j) {
      for (int c = 0; c < 3; ++c)
        squares_[j] += math::square((samples.points[j][c] - target[c]) / curve_.unit());
    }
    const auto nearest = std::ranges::min_element(squares_) - squares_.begin();
    gap_ = std::sqrt(squares_[nearest]);
    require_off_curve(gap_, index);
    const double spacing = 2 * kPi / level.count;
    PowerSum plain = trapezoidal(level);
    if (gap_ <= spacing * samples.speeds[nearest]) plain.doubt = INFINITY;  // the samples may miss the peak
    if (is_reliable(plain, tolerance_)) return plain;
    const auto root = curve_.root(target, spacing * static_cast<double>(nearest));
    if (!root) return plain;
    const double distance = std::abs(root->imag()) * samples.speeds[nearest];
    require_off_curve(distance, index);
    PowerSum sum = swapped(level, *root);
    sum.blur = rounding() / std::min(distance, gap_);
    return sum.doubt < plain.doubt ? sum : plain;
  }

  // Transforms factor(j) k σ |γ'|, and judges its tail against a kernel of the given integral. Leaves the
  // sum's value to the caller.
  template <class Factor, class Share>
  PowerSum transform(const Level& level, const Factor& factor, const Share& share, double kernel) {
    constexpr double kRoundings = 4;
    constexpr int kTailFraction = 8;
    PowerSum sum;
    double squares = 0;  // the noise of a transform goes with their mean
    values_.resize(level.count);
    for (int j = 0; j < level.count; ++j) {
      const double weight = factor(j);
      const double value = weight * numerators_[j] * level.samples.strengths[j];
      values_[j] = value * 2 / level.count;
      sum.magnitude += std::abs(value) * share(j);
      squares += math::square(weight * numerators_[j] * level.samples.speeds[j]);
    }
    modes_.resize(level.count + 2);
    level.fft.to_modes(values_.data(), modes_.data());
    const int first = level.count + 2 - 2 * std::max(level.count / (2 * kTailFraction), 4);
    const double tail = ConstView(&modes_[first], level.count + 2 - first, 1).norm();
    sum.doubt = (tail + kRoundings * kEpsilon * std::sqrt(squares / level.count)) * kernel;
    sum.blur = rounding() / gap_;
    return sum;
  }

  PowerSum trapezoidal(const Level& level) {
    PowerSum sum = transform(
        level, [&](int j) { return inverse_power(squares_[j], exponent_); },
        [&](int /*j*/) { return 2 * kPi / level.count; }, 2 * kPi);
    sum.value = kPi * modes_[0];
    sum.routes = math::kTrapezoidalRoute;
    return sum;
  }

  PowerSum swapped(const Level& level, std::complex<double> root) {
    const math::Ring<double> ring{0.5, 0.5, 0, std::sinh(root.imag() / 2), 0, 0, 0};  // R² = m + s
    const math::Point phase = math::unit_phase(root.real());
    const double spacing = 2 * kPi / level.count;
    const auto on_ring = [&](int j) {
      return math::distance_squared(ring, math::azimuth_between(phase, level.phases[j]));
    };
    const auto share = [&](int j) {
      const double squared = on_ring(j);
      return squared < math::square(spacing / 2) ? 0.0 : spacing * inverse_power(squared, exponent_);
    };
    PowerSum sum = transform(
        level, [&](int j) { return inverse_power(squares_[j] / on_ring(j), exponent_); }, share,
        swap_.of_one(ring));
    const int last_mode = level.count / 2 - 1;
    phases_.resize(last_mode + 1);
    math::fill_phases(phase, last_mode, phases_.data());
    sum.routes = math::kNewtonRootRoute | math::kNodeFftRoute;
    sum.value =
        swap_.integral(ring, math::row_modes(modes_.data(), 1, 1, phases_.data()), last_mode, sum.routes);
    return sum;
  }

  const ClosedCurve& curve_;
  int exponent_;
  const Numerator& numerator_;
  double tolerance_;
  CircleSwap swap_;
  std::map<int, Level> levels_;

  // The target at hand.
  std::vector<double> numerators_, squares_, values_, modes_;
  std::vector<math::Point> phases_;
  double gap_ = 0;
};

}  // namespace
}  // namespace s3q::host

namespace s3q {

Report integrate_over_curve(std::span<const double> curve, Power power, const Numerator& numerator,
                            std::span<const double> density, std::span<const double> targets,
                            std::span<double> result, const PowerOptions& options) {
  const int exponent = host::exponent_of(power);
  const PowerOptions checked = host::decided(options);
  const host::ClosedCurve series(curve, density);
  std::vector<std::unique_ptr<host::CurveIntegrator>> integrators(checked.threads);
  return host::integrate_targets(
      targets, result, checked, [&](int thread, std::int64_t index, const Vector3& target) {
        if (!integrators[thread])
          integrators[thread] =
              std::make_unique<host::CurveIntegrator>(series, exponent, numerator, checked.tolerance);
        return integrators[thread]->integrate(index, target);
      });
}

}  // namespace s3q
