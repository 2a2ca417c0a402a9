// Turns each way of describing a shape into checked cosine series.
#include <algorithm>
#include <cmath>

#include "host/fail.hpp"
#include "host/limits.hpp"
#include "host/profile.hpp"
#include "s3q/geometry.hpp"

namespace s3q {
namespace {

using host::require;
using host::Series;
using math::kEpsilon;
using math::kPiExtended;

// cos(πi / intervals) over a whole period.
Series cosine_table(std::size_t intervals) {
  Series table(2 * intervals);
  for (std::size_t i = 0; i < table.size(); ++i) table[i] = std::cos(kPiExtended * i / intervals);
  return table;
}

// Σ_j terms[j] cos(πij / intervals) for each i up to `intervals`.
Series cosine_sums(const Series& terms, std::size_t intervals) {
  const Series table = cosine_table(intervals);
  Series sums(intervals + 1);
  for (std::size_t i = 0; i <= intervals; ++i) {
    std::size_t index = 0;
    for (const long double term : terms) {
      sums[i] += term * table[index];
      index += i;
      if (index >= table.size()) index -= table.size();
    }
  }
  return sums;
}

Series cosine_interpolant(Series samples) {
  const std::size_t intervals = samples.size() - 1;
  samples.front() /= 2;
  samples.back() /= 2;
  Series series = cosine_sums(samples, intervals);
  for (long double& term : series) term *= 2.0L / intervals;
  series.front() /= 2;
  series.back() /= 2;
  return series;
}

long double largest_from(const Series& series, std::size_t first) {
  long double largest = 0;
  for (std::size_t j = first; j < series.size(); ++j) largest = std::max(largest, std::abs(series[j]));
  return largest;
}

Series without_tail(Series series, long double noise) {
  while (series.size() > 1 && std::abs(series.back()) <= noise) series.pop_back();
  return series;
}

template <class Function>
Series fitted(const Function& function, const char* name) {
  constexpr std::size_t kFirstIntervals = 256;  // enough to see a narrow bump
  for (std::size_t intervals = kFirstIntervals; intervals < std::size_t{2} * host::kMaxSeriesTerms;
       intervals *= 2) {
    Series samples(intervals + 1);
    for (std::size_t i = 0; i <= intervals; ++i) {
      const long double theta = kPiExtended * i / intervals;
      samples[i] = function(theta);
      require(std::isfinite(samples[i]), name, " is ", samples[i], " at theta = ", theta);
    }
    const long double rounding = kEpsilon * largest_from(samples, 0);
    const Series series = cosine_interpolant(samples);
    const long double noise = largest_from(series, intervals / 2);
    if (noise <= rounding) return without_tail(series, std::max(2 * noise, rounding / 32));
  }
  host::fail(ErrorCode::kInvalidArgument, name,
             " is not smooth enough: its cosine series does not converge in ", host::kMaxSeriesTerms,
             " terms. It must have no kink, also when mirrored in the poles");
}

Series checked_list(const std::vector<double>& values, std::size_t fewest, const char* name) {
  require(values.size() >= fewest, name, " needs at least ", fewest, " values, and has ", values.size());
  host::require_at_most(values.size(), host::kMaxSeriesTerms, host::join("the length of ", name));
  for (std::size_t j = 0; j < values.size(); ++j)
    require(std::isfinite(values[j]), name, "[", j, "] is ", values[j]);
  return {values.begin(), values.end()};
}

Series interpolated(const std::vector<double>& values, const char* name) {
  const Series samples = checked_list(values, 2, name);
  return without_tail(cosine_interpolant(samples), kEpsilon / 4 * largest_from(samples, 0));
}

void require_positive_series(const Series& series, const char* name) {
  const std::size_t intervals = std::max<std::size_t>(1024, 8 * series.size());
  const Series values = cosine_sums(series, intervals);
  const auto lowest = std::min_element(values.begin(), values.end());
  require(*lowest > 0, "the profile's ", name, " must be positive, but is ", *lowest,
          " at theta = ", kPiExtended * (lowest - values.begin()) / intervals);
}

std::shared_ptr<const host::Profile> make_profile(const Series& a, const Series& b) {
  require_positive_series(a, "a");
  require_positive_series(b, "b");
  return std::make_shared<host::Profile>(without_tail(a, 0), without_tail(b, 0));
}

}  // namespace

Shape::Shape(std::shared_ptr<const host::Profile> profile) : profile_(std::move(profile)) {}

Shape Shape::spheroid(double a, double b) {
  host::require_positive(a, "the spheroid's a");
  host::require_positive(b, "the spheroid's b");
  return Shape(std::make_shared<host::Profile>(Series{a}, Series{b}));
}

Shape Shape::peanut(double amplitude) {
  require(std::isfinite(amplitude) && amplitude > 1, "the peanut's amplitude must be above 1, not ",
          amplitude);
  return series({amplitude, 0, 1}, {amplitude, 0, 1});
}

Shape Shape::capsule(double radius, double length, double sharpness) {
  constexpr double kSharpest = 80;  // its series then has about 2,000 terms
  host::require_positive(radius, "the capsule's radius");
  host::require_positive(length, "the capsule's length");
  host::require_positive(sharpness, "the capsule's sharpness");
  host::require_at_most(sharpness, kSharpest, "the capsule's sharpness");
  const auto tanh_ratio = [](long double x) { return x == 0 ? 1 : std::tanh(x) / x; };
  const auto a = [&](long double theta) {
    return radius * tanh_ratio(sharpness * std::sin(theta)) / tanh_ratio(sharpness);
  };
  return Shape(make_profile(fitted(a, "the capsule"), {length / 2}));
}

Shape Shape::series(const std::vector<double>& a, const std::vector<double>& b) {
  return Shape(make_profile(checked_list(a, 1, "a"), checked_list(b, 1, "b")));
}

Shape Shape::from_functions(const std::function<double(double)>& a, const std::function<double(double)>& b) {
  require(a && b, "the functions a and b must not be empty");
  const auto in_double = [](const auto& function) {
    return [&function](long double theta) { return function(static_cast<double>(theta)); };
  };
  return Shape(make_profile(fitted(in_double(a), "the function a"), fitted(in_double(b), "the function b")));
}

Shape Shape::from_samples(const std::vector<double>& a, const std::vector<double>& b) {
  return Shape(make_profile(interpolated(a, "a"), interpolated(b, "b")));
}

double Shape::size() const { return profile_->size() * profile_->unit(); }

}  // namespace s3q
