#include "host/numerics/cosine_series.hpp"

#include "host/numerics/fft.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace s3q::host {
namespace {

using math::kEpsilon;

// The middle of the range is taken out first, so that its rounding does not spread over the other terms.
Series cosine_transform(Series samples) {
  const std::size_t intervals = samples.size() - 1;
  const double middle = std::midpoint(std::ranges::min(samples), std::ranges::max(samples));
  for (double& sample : samples) sample -= middle;
  samples.front() /= 2;
  samples.back() /= 2;
  Series series = cosine_sums(samples, intervals);
  for (double& term : series) term = 2 * term / static_cast<double>(intervals);
  series.front() = series.front() / 2 + middle;
  series.back() /= 2;
  return series;
}

double largest_from(const Series& series, std::size_t first) {
  double largest = 0;
  for (std::size_t j = first; j < series.size(); ++j) largest = std::max(largest, std::abs(series[j]));
  return largest;
}

}  // namespace

Series cosine_sums(const Series& terms, std::size_t intervals) {
  const ColumnFft fft(static_cast<int>(2 * intervals), 1, 1);
  Series modes(fft.mode_count());
  for (std::size_t j = 0; j < terms.size(); ++j)
    modes[2 * j] = j == 0 || j == intervals ? terms[j] : terms[j] / 2;
  Series sums(fft.sample_count());
  fft.to_samples(modes.data(), sums.data());
  sums.resize(intervals + 1);
  return sums;
}

Series without_tail(Series series, double noise) {
  while (series.size() > 1 && std::abs(series.back()) <= noise) series.pop_back();
  return series;
}

Series cosine_interpolant(const Series& samples) {
  return without_tail(cosine_transform(samples), kEpsilon / 4 * largest_from(samples, 0));
}

std::optional<Series> fit_cosines(const std::function<double(TwoDouble)>& function,
                                  std::size_t first_intervals, std::size_t most_terms) {
  for (std::size_t intervals = first_intervals; intervals < 2 * most_terms; intervals *= 2) {
    Series samples(intervals + 1);
    for (std::size_t i = 0; i <= intervals; ++i)
      samples[i] = function(kPrecisePi * static_cast<double>(i) / static_cast<double>(intervals));
    const double rounding = kEpsilon * largest_from(samples, 0);
    const Series series = cosine_transform(samples);
    const double noise = largest_from(series, intervals / 2);
    if (noise <= rounding) return without_tail(series, std::max(2 * noise, rounding / 32));
  }
  return std::nullopt;
}

}  // namespace s3q::host
