// Cosine series on [0, π], in extended precision.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "kernels/math/numbers/numbers.hpp"

namespace s3q::host {

using Series = std::vector<long double>;

// Σ_j terms[j] cos(πij / intervals) for each i up to `intervals`.
Series cosine_sums(const Series& terms, std::size_t intervals);

// Drops the last terms, as long as they are no larger than the noise.
Series without_tail(Series series, long double noise);

// Of equispaced samples, both ends included, without the terms below rounding.
Series cosine_interpolant(const Series& samples);

// To double precision, from ever more samples. Empty if that takes more than `most_terms`.
std::optional<Series> fit_cosines(const std::function<long double(long double)>& function,
                                  std::size_t first_intervals, std::size_t most_terms);

}  // namespace s3q::host
