// Turns each way of describing a shape into checked cosine series.
#include <algorithm>
#include <cmath>

#include "host/geometry/profile.hpp"
#include "host/geometry/shape_series.hpp"
#include "host/numerics/cosine_series.hpp"
#include "host/support/fail.hpp"
#include "host/support/limits.hpp"
#include "s3q/geometry.hpp"

namespace s3q {
namespace {

using host::cosine_sums;
using host::require;
using host::Series;

using math::kPiExtended;

template <class Function>
Series fitted(const Function& function, const char* name) {
  constexpr std::size_t kFirstIntervals = 256;  // enough to see a narrow bump
  const auto checked = [&](long double theta) {
    const long double value = function(theta);
    require(std::isfinite(value), name, " is ", value, " at theta = ", theta);
    return value;
  };
  if (const auto series = host::fit_cosines(checked, kFirstIntervals, host::kMaxSeriesTerms)) return *series;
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
  return std::make_shared<host::Profile>(host::without_tail(a, 0), host::without_tail(b, 0));
}

}  // namespace

std::vector<double> host::fitted_series(const std::function<double(double)>& function, const char* name) {
  const Series series = fitted([&](long double theta) { return function(static_cast<double>(theta)); }, name);
  return {series.begin(), series.end()};
}

std::vector<double> host::interpolating_series(const std::vector<double>& samples, const char* name) {
  const Series series = cosine_interpolant(checked_list(samples, 2, name));
  return {series.begin(), series.end()};
}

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
  return series(host::fitted_series(a, "the function a"), host::fitted_series(b, "the function b"));
}

Shape Shape::from_samples(const std::vector<double>& a, const std::vector<double>& b) {
  return series(host::interpolating_series(a, "a"), host::interpolating_series(b, "b"));
}

double Shape::size() const { return profile_->size() * profile_->unit(); }

}  // namespace s3q
