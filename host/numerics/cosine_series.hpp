// Cosine series on [0, π].
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "host/numerics/two_double.hpp"

namespace s3q::host {

using Series = std::vector<double>;

// Σ_j terms[j] cos(πij / intervals) for each i up to `intervals`, which must be no fewer than the terms less
// one.
Series cosine_sums(const Series& terms, std::size_t intervals);

// Drops the last terms, as long as they are no larger than the noise.
Series without_tail(Series series, double noise);

// Of equispaced samples, both ends included, without the terms below rounding.
Series cosine_interpolant(const Series& samples);

// To double precision, from ever more samples. Empty if that takes more than `most_terms`.
std::optional<Series> fit_cosines(const std::function<double(TwoDouble)>& function,
                                  std::size_t first_intervals, std::size_t most_terms);

}  // namespace s3q::host
