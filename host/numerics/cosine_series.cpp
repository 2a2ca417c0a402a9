#include "host/numerics/cosine_series.hpp"

#include <algorithm>
#include <cmath>

namespace s3q::host {
namespace {

using math::kEpsilon;
using math::kPiExtended;

// cos(πi / intervals) over a whole period.
Series cosine_table(std::size_t intervals) {
  Series table(2 * intervals);
  for (std::size_t i = 0; i < table.size(); ++i) table[i] = std::cos(kPiExtended * i / intervals);
  return table;
}

Series cosine_transform(Series samples) {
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

}  // namespace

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

Series without_tail(Series series, long double noise) {
  while (series.size() > 1 && std::abs(series.back()) <= noise) series.pop_back();
  return series;
}

Series cosine_interpolant(const Series& samples) {
  return without_tail(cosine_transform(samples), kEpsilon / 4 * largest_from(samples, 0));
}

std::optional<Series> fit_cosines(const std::function<long double(long double)>& function,
                                  std::size_t first_intervals, std::size_t most_terms) {
  for (std::size_t intervals = first_intervals; intervals < 2 * most_terms; intervals *= 2) {
    Series samples(intervals + 1);
    for (std::size_t i = 0; i <= intervals; ++i) samples[i] = function(kPiExtended * i / intervals);
    const long double rounding = kEpsilon * largest_from(samples, 0);
    const Series series = cosine_transform(samples);
    const long double noise = largest_from(series, intervals / 2);
    if (noise <= rounding) return without_tail(series, std::max(2 * noise, rounding / 32));
  }
  return std::nullopt;
}

}  // namespace s3q::host
