#include "host/accuracy/plain_rule_estimate.hpp"

#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "host/accuracy/azimuthal_predictors.hpp"
#include "host/numerics/gauss.hpp"
#include "host/numerics/ring_modes.hpp"

namespace s3q::host {
namespace {

using Complex = std::complex<double>;
using Triple = std::array<Complex, math::kVectorChannels>;

Complex dot(const Triple& a, const Triple& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

class Estimate {
 public:
  Estimate(const math::KernelTraits& traits, const PatchSamples& patch,
           const math::Cylindrical<double>& target)
      : traits_(traits), patch_(patch), target_(target.meridian), phase_(target.phase.re, target.phase.im) {}

  // On each ring the root is ψ₀ = ±i log χ, where |∂R²/∂ψ| = √(D₋ D₊).
  double of_trapezoidal_rule() const {
    const GaussRule& rule = gauss_rule(patch_.grid.polar_nodes);
    const double count = patch_.grid.azimuthal_nodes;
    double sum = 0;
    for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
      const Continuation point = patch_.panel.at(rule.nodes[i].high);
      const double gap = gap_squared(point, target_).real();
      const double spread = 4 * point.radius.real() * target_.im;
      const double decay = decay_of_ratio(gap / spread);
      const double fall = with_aliases(std::pow(decay, count));
      if (!(fall > 0)) continue;
      sum += rule.weights[i].high * fall *
             at_root(rule.nodes[i].high, point, decay, std::sqrt(gap * (gap + spread)), count);
    }
    return sum;
  }

  double of_gauss_legendre() const {
    double sum = 0;
    for (const Complex root : patch_.panel.roots(target_)) sum += around_the_axis(root);
    return sum;
  }

 private:
  // The formula keeps the first term of about Σ j^(p-1/2) decay^j. The others count within a node's spacing
  // of the surface.
  double with_aliases(double decay) const { return decay / std::pow(1 - decay, (traits_.power + 1) / 2.0); }

  // Follows a root t₀(ψ) from the target's azimuth, where the integrand peaks and the nodes ψ = πu³ crowd.
  double around_the_axis(Complex root) const {
    constexpr int kNodes = 24;
    constexpr double kNegligible = 1e-4;
    const GaussRule& rule = gauss_rule(kNodes);
    const double order = 2 * patch_.grid.polar_nodes + 1;
    double sum = 0;
    double peak = 0;
    for (int i = 0; i < kNodes; ++i) {
      const double u = (1 + rule.nodes[i].high) / 2;
      const double psi = math::kPi * u * u * u;
      const math::Point foot{target_.re,
                             target_.im * std::cos(psi)};  // the target, in the plane of the source
      const double aside = math::square(target_.im * std::sin(psi));
      const auto slope = [&](const Continuation& point) {
        return 2.0 * ((point.height - foot.re) * point.height_slope +
                      (point.radius - foot.im) * point.radius_slope);
      };
      const std::optional<Complex> next =
          patch_.panel.zero_from(root, [&](Complex /*t*/, const Continuation& point) {
            return (gap_squared(point, foot) + aside) / slope(point);
          });
      if (!next) continue;
      root = *next;
      const Continuation point = patch_.panel.at(root);
      const double term = with_aliases(std::pow(bernstein_radius(root), -order)) *
                          at_root(root, point, std::polar(1.0, psi), std::abs(slope(point)),
                                  order / std::sqrt(std::abs(root * root - 1.0)));
      sum += term * 3 * math::kPi * u * u * rule.weights[i].high;  // for both signs of ψ
      peak = std::max(peak, term);
      if (term < kNegligible * peak && term * math::kPi < kNegligible * sum) break;
    }
    return sum;
  }

  // The formula without its decay, as the mean over turn = exp(iψ) and its inverse. The root may be a zero of
  // the leading numerator, as for a double layer beside the surface, so the next power of R counts too.
  double at_root(Complex t, const Continuation& point, Complex turn, double slope, double rate) const {
    const auto weight = [&](double p) {
      return 4 * math::kPi / std::tgamma(p) * std::pow(rate / slope, p) / rate;
    };
    const Eigen::RowVectorXcd modes = modes_at(t);
    double sum = 0;
    for (const Complex own : {turn, 1.0 / turn}) {
      const auto [leading, next] = numerators(point, own, density_at(modes, own));
      sum += leading * weight(traits_.power / 2.0) + (next > 0 ? next * weight(traits_.power / 2.0 - 1) : 0);
    }
    return traits_.factor * sum / 2;
  }

  Eigen::RowVectorXcd modes_at(Complex t) const {
    Eigen::RowVectorXcd modes = Eigen::RowVectorXcd::Zero(patch_.series.cols());
    Complex lower = t;
    Complex current = 1;
    for (Index term = 0; term < patch_.series.rows(); ++term) {
      for (Index column = 0; column < modes.size(); ++column)
        modes[column] += current * patch_.series(term, column);
      lower = std::exchange(current, 2.0 * t * current - lower);
    }
    return modes;
  }

  // A complex scalar comes as the first component.
  Triple density_at(const Eigen::RowVectorXcd& modes, Complex turn) const {
    const Index channels = traits_.inputs;
    const Complex step = turn * phase_;
    Triple density{};
    Complex up = 0.5;
    Complex down = 0.5;
    for (Index k = 0; column_of(k, 0, channels) < modes.size(); ++k, up *= step, down /= step) {
      for (Index c = 0; c < channels; ++c) {
        const Index column = column_of(k, c, channels);
        density[c] += (k == 0 ? 0.5 : 1.0) *
                      (modes[column] * (up + down) + modes[column + 1] * Complex(0, 1) * (up - down));
      }
    }
    if (traits_.parts() == 2) density[0] += Complex(0, 1) * density[1];
    return density;
  }

  // |f| for the kernel's power and for the next, in the source's cylindrical frame. Since r·r = 0 at a root,
  // no component of r exceeds its length over √2.
  std::pair<double, double> numerators(const Continuation& point, Complex turn, const Triple& density) const {
    const Triple r{target_.im * (turn + 1.0 / turn) / 2.0 - point.radius,
                   target_.im * Complex(0, 0.5) * (turn - 1.0 / turn), target_.re - point.height};
    const double area = std::abs(point.radius) * std::sqrt(std::abs(speed_squared(point)));
    const double flux = std::abs(point.radius * dot(r, {-point.height_slope, 0, point.radius_slope}));
    // r·n holds the term R² ζ'/2 of docs/method.md.
    const double next_flux = std::abs(point.height_slope) / 2;
    if (traits_.is_scalar()) {
      const double size = std::abs(density[0]);
      return traits_.is_single_layer ? std::pair(size * area, 0.0) : std::pair(size * flux, size * next_flux);
    }
    const auto length = [](const Triple& v) {
      return std::sqrt(std::norm(v[0]) + std::norm(v[1]) + std::norm(v[2]));
    };
    const double dyad = length(r) / std::numbers::sqrt2 * std::abs(dot(r, density));
    return traits_.is_single_layer ? std::pair(dyad * area, length(density) * area)
                                   : std::pair(dyad * flux, dyad * next_flux);
  }

  const math::KernelTraits& traits_;
  const PatchSamples& patch_;
  math::Point target_;
  Complex phase_;
};

}  // namespace

double plain_rule_estimate(const math::KernelTraits& traits, const PatchSamples& patch,
                           const math::Cylindrical<double>& target) {
  const Estimate estimate(traits, patch, target);
  return estimate.of_trapezoidal_rule() + estimate.of_gauss_legendre();
}

}  // namespace s3q::host
