#include "host/integrals/closed_curve.hpp"

#include "host/numerics/fft.hpp"
#include "host/support/arrays.hpp"
#include "host/support/fail.hpp"
#include "host/support/limits.hpp"

namespace s3q::host {
namespace {

using Complex = std::complex<double>;

constexpr int kRows = 4;
constexpr int kDensityRow = 3;

void check_curve(std::span<const double> points, std::span<const double> density) {
  const std::int64_t count = point_count(std::ssize(points), "the curve's samples");
  require(count >= kMinAzimuthalNodes, "a curve needs at least ", kMinAzimuthalNodes, " samples, not ",
          count);
  require_at_most(count, kMaxCurveSamples, "the number of the curve's samples");
  require(std::ssize(density) == count, "the density has ", density.size(), " values, but the curve has ",
          count, " samples");
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!std::isfinite(points[i]))
      fail(ErrorCode::kInvalidArgument, "the curve's sample ", i / 3, " has the coordinate ", points[i]);
  }
  require(!std::ranges::equal(points.first(3), points.last(3)),
          "the curve's last sample repeats its first; leave it out");
}

}  // namespace

ClosedCurve::ClosedCurve(std::span<const double> points, std::span<const double> density)
    : largest_density_(largest_sample(density, 1)) {
  check_curve(points, density);
  const Index count = std::ssize(density);
  const ConstView given(points.data(), 3, count);
  const double size = (given.rowwise().maxCoeff() - given.rowwise().minCoeff()).maxCoeff();
  require_size_within_limits(size, "the curve's size");
  unit_ = std::exp2(std::round(std::log2(size)));
  Matrix samples(kRows, count);
  samples.topRows(3) = given / unit_;
  samples.row(kDensityRow) = ConstView(density.data(), 1, count) / largest_density_;
  coordinate_bound_ = samples.topRows(3).colwise().norm().maxCoeff();
  require_at_most(coordinate_bound_, kMaxOffsetInSizes,
                  "the curve's distance from the origin, over its size,");

  modes_.resize(kRows, count / 2 * 2 + 2);
  ColumnFft(static_cast<int>(count), 1, kRows).to_modes(samples.data(), modes_.data());
  modes_ *= 2.0 / static_cast<double>(count);
  if (count % 2 == 0) modes_.rightCols(2) /= 2;
  // Modes at the level of the samples' rounding would only cost time, and mislead Newton's method.
  const double noise = 2 * math::kEpsilon / std::sqrt(count);
  Index kept = modes_.cols();
  while (kept > 4 && modes_.col(kept - 1).head(3).norm() <= noise * coordinate_bound_ &&
         std::abs(modes_(kDensityRow, kept - 1)) <= noise)
    --kept;
  modes_ = modes_.leftCols(kept + kept % 2).eval();
}

CurveSamples ClosedCurve::sample(int count) const {
  constexpr int kWithSlopes = kRows + 3;
  Matrix modes = Matrix::Zero(kWithSlopes, count + 2);
  modes.topLeftCorner(kRows, modes_.cols()) = modes_ / 2;
  for (Index k = 0; k <= last_mode(); ++k) {
    modes.col(2 * k).tail(3) = -static_cast<double>(k) * modes.col(2 * k + 1).head(3);
    modes.col(2 * k + 1).tail(3) = static_cast<double>(k) * modes.col(2 * k).head(3);
  }
  Matrix values(kWithSlopes, count);
  ColumnFft(count, 1, kWithSlopes).to_samples(modes.data(), values.data());
  CurveSamples samples;
  for (Index j = 0; j < count; ++j) {
    const double speed = values.col(j).tail(3).norm();
    require(speed > 0, "the curve stands still at the parameter ",
            2 * math::kPi * static_cast<double>(j) / count);
    samples.points.push_back({values(0, j) * unit_, values(1, j) * unit_, values(2, j) * unit_});
    samples.tangents.push_back(
        {values(kRows, j) / speed, values(kRows + 1, j) / speed, values(kRows + 2, j) / speed});
    samples.speeds.push_back(speed);
    samples.strengths.push_back(speed * values(kDensityRow, j));
  }
  return samples;
}

ClosedCurve::Offset ClosedCurve::offset(const Vector3& target, Complex t) const {
  // The sine and cosine are turned together, so that their small imaginary parts keep their digits.
  const Complex first_cosine = std::cos(t);
  const Complex first_sine = std::sin(t);
  Complex cosine = first_cosine;
  Complex sine = first_sine;
  std::array<Complex, 3> position{};
  std::array<Complex, 3> slope{};
  for (Index k = 1; k <= last_mode(); ++k) {
    for (int c = 0; c < 3; ++c) {
      position[c] += modes_(c, 2 * k) * cosine - modes_(c, 2 * k + 1) * sine;
      slope[c] -= static_cast<double>(k) * (modes_(c, 2 * k) * sine + modes_(c, 2 * k + 1) * cosine);
    }
    std::tie(cosine, sine) =
        std::pair(cosine * first_cosine - sine * first_sine, sine * first_cosine + cosine * first_sine);
  }
  Offset sums{};
  for (int c = 0; c < 3; ++c) {
    const Complex apart = position[c] + (modes_(c, 0) / 2 - target[c] / unit_);
    sums = {sums.squared + apart * apart, sums.along + apart * slope[c],
            sums.speed_squared + slope[c] * slope[c]};
  }
  return sums;
}

// The two roots almost meet, where Newton's method is slow. So it first slides to the nearest real point, and
// starts from the root of the tangent there.
std::optional<Complex> ClosedCurve::root(const Vector3& target, double guess) const {
  constexpr int kSlides = 4;
  constexpr int kMostSteps = 30;
  constexpr double kSettled = 1e-9;  // of a step over the root's height; the error left is its square
  constexpr double kRoundings = 8;
  Offset at{};
  for (int slide = 0; slide < kSlides; ++slide) {
    at = offset(target, guess);
    guess -= at.along.real() / at.speed_squared.real();
  }
  const double speed = std::sqrt(at.speed_squared.real());
  const double noise = kRoundings * math::kEpsilon * (coordinate_bound_ / speed + math::kPi);
  Complex t(guess, std::sqrt(at.squared.real()) / speed);
  if (t.imag() <= noise) return t;
  for (int step = 0; step < kMostSteps; ++step) {
    at = offset(target, t);
    const Complex change = at.squared / (2.0 * at.along);
    t -= change;
    if (std::abs(change) <= kSettled * std::abs(t.imag()) + noise) return t;
  }
  return std::nullopt;
}

}  // namespace s3q::host
