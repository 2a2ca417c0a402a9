#include "host/accuracy/complex_curve.hpp"

#include <algorithm>
#include <cmath>

namespace s3q::host {
namespace {

using Complex = std::complex<double>;

constexpr Complex kI{0, 1};

// Rounding leaves small terms, which would grow off the real axis.
Series short_series(const std::function<double(TwoDouble)>& function, double size) {
  constexpr std::size_t kFirstIntervals = 64, kMostTerms = 64;
  constexpr double kRoundings = 4;
  const std::optional<Series> series = fit_cosines(function, kFirstIntervals, kMostTerms);
  return series ? without_tail(*series, kRoundings * math::kEpsilon * size) : Series{};
}

struct ValueAndSlope {
  Complex value, slope;
};

// Σ terms[j] cos jθ, for turn = exp(iθ) and its inverse.
ValueAndSlope cosine_sum(const Series& terms, Complex turn, Complex back) {
  ValueAndSlope sum{};
  Complex up = 0.5;
  Complex down = 0.5;
  for (std::size_t j = 0; j < terms.size(); ++j, up *= turn, down *= back) {
    sum.value += terms[j] * (up + down);
    sum.slope += terms[j] * static_cast<double>(j) * (up - down);
  }
  return {sum.value, kI * sum.slope};
}

Complex curve_slope(const Continuation& point) { return point.height_slope + kI * point.radius_slope; }

}  // namespace

Complex ellipse_point(double radius, double angle) {
  return {(radius + 1 / radius) / 2 * std::cos(angle), (radius - 1 / radius) / 2 * std::sin(angle)};
}

double bernstein_radius(Complex t) {
  const double axis = std::max(1.0, (std::sqrt(std::norm(t - 1.0)) + std::sqrt(std::norm(t + 1.0))) / 2);
  return axis + std::sqrt((axis - 1) * (axis + 1));
}

Complex bernstein_point(Complex t) { return t + std::sqrt(t - 1.0) * std::sqrt(t + 1.0); }

ComplexProfile::ComplexProfile(const Profile& profile) : profile_(&profile) {
  if (!profile.definition().is_series) return;
  const auto across = [&](TwoDouble theta) {
    const double from_pole = std::min(theta.high, (kPrecisePi - theta).high);
    return from_pole < math::kEpsilon ? std::abs(profile.slope(0, theta).im.high)
                                      : profile.position(0, theta).im.high / std::sin(from_pole);
  };
  height_ =
      short_series([&](TwoDouble theta) { return profile.position(0, theta).re.high; }, profile.extent());
  across_ = short_series(across, profile.size());
}

Continuation ComplexProfile::at(int piece, Complex theta) const {
  if (height_.empty() || across_.empty()) return profile_->continued(piece, theta);
  const Complex turn = std::exp(kI * theta);
  const Complex back = std::conj(turn) / std::norm(turn);
  const Complex cosine = (turn + back) / 2.0;
  const Complex sine = (back - turn) * kI / 2.0;
  const ValueAndSlope height = cosine_sum(height_, turn, back);
  const ValueAndSlope across = cosine_sum(across_, turn, back);
  Continuation point{.height = height.value,
                     .radius = across.value * sine,
                     .height_slope = height.slope,
                     .radius_slope = across.slope * sine + across.value * cosine};
  point.is_reliable = std::isfinite(std::norm(speed_squared(point)));
  return point;
}

// More starts where the curve has more features, and by turns on either side of the real axis.
ComplexPanel::ComplexPanel(const ComplexProfile& profile, const Stretch& stretch)
    : profile_(&profile), stretch_(stretch) {
  constexpr std::size_t kFewestStarts = 10;
  constexpr double kStartRadius = 1.1;
  const std::size_t count =
      kFewestStarts +
      2 * profile.real().expansion_centres(stretch.piece, theta(-1).real(), theta(1).real()).size();
  for (std::size_t i = 0; i < count; ++i) {
    const double angle = math::kPi * static_cast<double>(i) / static_cast<double>(count - 1);
    starts_.push_back(ellipse_point(kStartRadius, angle) + Complex(0, kStartRadius - 1));
    if (i % 2 == 1) starts_.back() = std::conj(starts_.back());
  }
  const double difference = 1e-6 / stretch.half_angle.high;  // for Z''
  speed_zeros_ = zeros([&](Complex t, const Continuation& point) {
    return curve_slope(point) * difference / (curve_slope(at(t + difference)) - curve_slope(point));
  });
  radius_zeros_ =
      zeros([](Complex /*t*/, const Continuation& point) { return point.radius / point.radius_slope; });
}

Continuation ComplexPanel::at(Complex t) const {
  Continuation point = profile_->at(stretch_.piece, theta(t));
  point.height_slope *= stretch_.half_angle.high;
  point.radius_slope *= stretch_.half_angle.high;
  return point;
}

std::optional<Complex> ComplexPanel::zero_from(Complex start, const NewtonStep& step) const {
  constexpr int kMostSteps = 60;
  constexpr double kLongestStep = 0.4, kSettled = 1e-10;  // both over max(1, |t|)
  Complex t = start;
  for (int i = 0; i < kMostSteps; ++i) {
    const Continuation point = at(t);
    const Complex change = step(t, point);
    const double length = std::sqrt(std::norm(change) / std::max(1.0, std::norm(t)));
    if (!point.is_reliable || !std::isfinite(length)) break;
    t -= change * std::min(1.0, kLongestStep / length);
    if (length < kSettled) return t;
  }
  return std::nullopt;
}

std::vector<Complex> ComplexPanel::zeros(const NewtonStep& step) const {
  constexpr double kSame = 1e-7;
  std::vector<Complex> found;
  for (const Complex start : starts_) {
    const std::optional<Complex> zero = zero_from(start, step);
    if (!zero) continue;
    const Complex upper(zero->real(), std::abs(zero->imag()));
    if (std::ranges::none_of(found, [&](Complex other) { return std::abs(other - upper) < kSame; }))
      found.push_back(upper);
  }
  return found;
}

std::vector<Complex> ComplexPanel::roots(const math::Point& target) const {
  return zeros([&](Complex /*t*/, const Continuation& point) {
    return (curve_point(point) - Complex(target.re, target.im)) / curve_slope(point);
  });
}

}  // namespace s3q::host
