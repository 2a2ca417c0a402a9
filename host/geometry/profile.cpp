#include "host/geometry/profile.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "host/support/fail.hpp"
#include "host/support/limits.hpp"

namespace s3q::host {
namespace {

using math::kPiExtended;

constexpr double kRounding = math::kEpsilon / 8;

// Z, and its slope over j, from term j: the cosine's and the sine's coefficient at the phase exp(ijθ).
Extended term_value(long double height, long double radius, const Extended& phase) {
  return {height * phase.re, radius * phase.im};
}

Extended term_slope(long double height, long double radius, const Extended& phase) {
  return {-height * phase.im, radius * phase.re};
}

double cross(const math::Point& a, const math::Point& b) { return a.re * b.im - a.im * b.re; }

void require_simple(const std::vector<math::Point>& curve) {
  const auto straddles = [&](std::size_t line, std::size_t segment) {
    const math::Point direction = curve[line + 1] - curve[line];
    return cross(direction, curve[segment] - curve[line]) *
               cross(direction, curve[segment + 1] - curve[line]) <
           0;
  };
  const auto heights = [&](std::size_t i) { return std::minmax(curve[i].re, curve[i + 1].re); };
  const double spacing = math::kPi / static_cast<double>(curve.size() - 1);
  for (std::size_t i = 2; i + 1 < curve.size(); ++i) {
    const auto [lowest, highest] = heights(i);
    for (std::size_t j = 0; j + 1 < i; ++j) {
      if (heights(j).second < lowest || heights(j).first > highest) continue;
      if (straddles(i, j) && straddles(j, i)) {
        fail(ErrorCode::kInvalidArgument,
             "the profile crosses itself, near theta = ", spacing * static_cast<double>(j), " and ",
             spacing * static_cast<double>(i));
      }
    }
  }
}

}  // namespace

Profile::Profile(const Series& a, const Series& b)
    : height_(std::max(a.size(), b.size()) + 1), radius_(height_.size()) {
  for (std::size_t j = 0; j < a.size(); ++j) {
    radius_[j + 1] += j == 0 ? a[j] : a[j] / 2;
    if (j > 1) radius_[j - 1] -= a[j] / 2;
  }
  for (std::size_t j = 0; j < b.size(); ++j) {
    height_[j + 1] += j == 0 ? b[j] : b[j] / 2;
    if (j > 0) height_[j - 1] += b[j] / 2;
  }

  const int intervals = std::max(512, 4 * terms());
  std::vector<CurvePoint> samples(intervals + 1);
  for (int i = 0; i <= intervals; ++i) samples[i] = at(kPiExtended * i / intervals);
  long double size = 0;
  for (const CurvePoint& sample : samples) size = std::max(size, sample.position.im);
  require_at_most(size, kLargestSize, "the body's size");
  if (!is_at_least(static_cast<double>(size), kSmallestSize))
    fail(ErrorCode::kLimitExceeded, "the body's size is below the limit of ", kSmallestSize);
  unit_ = std::exp2(std::round(std::log2(static_cast<double>(size))));
  size_ = static_cast<double>(size / unit_);

  double half_height = 0;
  std::vector<math::Point> polygon;
  for (const CurvePoint& sample : samples) {
    polygon.push_back(rounded(sample.position * (1.0L / unit_)));
    extent_ = std::max(extent_, modulus(polygon.back()));
    least_speed_ = std::min(least_speed_, static_cast<double>(modulus(sample.slope) / unit_));
    half_height = std::max(half_height, std::abs(polygon.back().re));
    area_ += 2 * math::kPi * polygon.back().im * static_cast<double>(modulus(sample.slope) / unit_) *
             math::kPi / intervals;
  }
  require_at_most(std::max(half_height / size_, size_ / half_height), kMaxAspectRatio,
                  "the body's aspect ratio");

  for (int j = 0; j < terms(); ++j) {
    height_[j] /= unit_;
    radius_[j] /= unit_;
    rounded_terms_.push_back(rounded({height_[j], radius_[j]}));
  }
  if (is_spheroid()) return;
  require_simple(polygon);
  add_seeds(kPiExtended / 2, kPiExtended / 2);
}

void Profile::add_seeds(long double theta, long double half_angle) {
  constexpr double kLargestBend = 0.5;  // Newton's method then converges from the tangent
  constexpr double kShortest = 1e-9;
  math::LocalCurve curve = taylor(theta, half_angle);
  if (curve.bend < kLargestBend && trim(curve, static_cast<double>(half_angle), math::kSeedRadius)) {
    seeds_.push_back(
        {rounded(at(theta).position), static_cast<double>(theta), static_cast<double>(half_angle), curve});
    return;
  }
  require(half_angle > kShortest, "the profile is not smooth: it has a cusp near theta = ", theta);
  add_seeds(theta - half_angle / 2, half_angle / 2);
  add_seeds(theta + half_angle / 2, half_angle / 2);
}

CurvePoint Profile::at(long double theta) const {
  const Extended turn = math::unit_phase(theta);
  Extended phase{1, 0};
  CurvePoint point{};
  for (int j = 0; j < terms(); ++j, phase = phase * turn) {
    point.position = point.position + term_value(height_[j], radius_[j], phase);
    point.slope = point.slope + term_slope(height_[j], radius_[j], phase) * static_cast<long double>(j);
  }
  return point;
}

CurvePoint Profile::step(long double theta, long double delta) const {
  const Extended turn = math::unit_phase(theta);
  const Extended half = math::unit_phase(delta / 2);
  const Extended first_change{-2 * half.im * half.im, 2 * half.im * half.re};
  Extended phase{1, 0};
  Extended change{0, 0};  // exp(ijδ) - 1
  CurvePoint point{};
  for (int j = 1; j < terms(); ++j) {
    phase = phase * turn;
    change = change + first_change + change * first_change;
    const Extended moved = phase * change;
    point.position = point.position + term_value(height_[j], radius_[j], moved);
    point.slope =
        point.slope + term_slope(height_[j], radius_[j], phase + moved) * static_cast<long double>(j);
  }
  return point;
}

Continuation Profile::continued(std::complex<double> theta) const {
  using Complex = math::Complex<double>;
  const Complex turn = math::unit_phase(theta.real()) * std::exp(-theta.imag());
  const Complex turn_back = reciprocal(turn);
  Complex forward{0.5, 0};
  Complex backward{0.5, 0};
  Complex height{0, 0};
  Complex i_radius = height;
  Complex i_height_slope = height;
  Complex radius_slope = height;
  for (int j = 0; j < terms(); ++j, forward = forward * turn, backward = backward * turn_back) {
    const Complex cosine = forward + backward;
    const Complex i_sine = forward - backward;
    const math::Point& term = rounded_terms_[j];
    height = height + cosine * term.re;
    i_radius = i_radius + i_sine * term.im;
    i_height_slope = i_height_slope - i_sine * (j * term.re);
    radius_slope = radius_slope + cosine * (j * term.im);
  }
  return {{height.re, height.im},
          {i_radius.im, -i_radius.re},
          {i_height_slope.im, -i_height_slope.re},
          {radius_slope.re, radius_slope.im}};
}

math::LocalCurve Profile::taylor(long double theta, long double half_angle) const {
  std::array<Extended, math::kMaxCurveDegree> sums{};
  const Extended turn = math::unit_phase(theta);
  Extended phase = turn;
  for (int j = 1; j < terms(); ++j, phase = phase * turn) {
    Extended derivative = phase;
    for (int n = 0; n < math::kMaxCurveDegree; ++n) {
      derivative = Extended{-derivative.im, derivative.re} * (j * half_angle / (n + 1));
      sums[n] = sums[n] + term_value(height_[j], radius_[j], derivative);
    }
  }
  math::LocalCurve curve{};
  curve.degree = math::kMaxCurveDegree;
  std::transform(sums.begin(), sums.end(), std::begin(curve.coefficient), rounded);
  curve.bend = majorant(curve, 1, 2).slope / modulus(curve.coefficient[0]);
  return curve;
}

bool Profile::trim(math::LocalCurve& curve, double half_angle, double disc_radius) const {
  constexpr int kFirstOmitted = math::kMaxCurveDegree + 1;
  static const double kFactorial = std::tgamma(kFirstOmitted + 1.0);
  const double allowed = kRounding * modulus(curve.coefficient[0]);
  double omitted = 0;
  for (int j = 1; j < terms(); ++j) {
    const double x = j * half_angle * disc_radius;
    const double tail = 2 * x < kFirstOmitted ? 2 * std::pow(x, kFirstOmitted) / kFactorial : std::exp(x);
    omitted += modulus(rounded_terms_[j]) * tail;
  }
  if (!(omitted <= allowed)) return false;
  while (curve.degree > 1 &&
         modulus(curve.coefficient[curve.degree - 1]) * std::pow(disc_radius, curve.degree) < allowed) {
    --curve.degree;
  }
  return true;
}

Majorant majorant(const math::LocalCurve& curve, double radius, int first) {
  Majorant bound{0, 0};
  double power = 1;
  for (int j = 1; j <= curve.degree; ++j, power *= radius) {
    if (j < first) continue;
    const double term = modulus(curve.coefficient[j - 1]) * power;
    bound.value += term * radius;
    bound.slope += term * j;
  }
  return bound;
}

}  // namespace s3q::host
