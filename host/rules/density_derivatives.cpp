#include "host/rules/density_derivatives.hpp"

#include "host/numerics/cosine_series.hpp"
#include "host/numerics/gauss.hpp"
#include "host/numerics/ring_modes.hpp"
#include "host/support/fail.hpp"

namespace s3q::host {
namespace {

Matrix chebyshev_derivative(const Matrix& series) {
  const Index terms = series.rows();
  Matrix slope = Matrix::Zero(terms + 1, series.cols());
  for (Index j = terms - 1; j > 0; --j)
    slope.row(j - 1) = slope.row(j + 1) + 2 * static_cast<double>(j) * series.row(j);
  slope.row(0) /= 2;
  return slope.topRows(terms);
}

// (p(t) - p(edge)) / (t - edge), whose terms are those of Clenshaw's recurrence at the edge.
Matrix divided_at(const Matrix& series, double edge) {
  const Index terms = series.rows();
  Matrix quotient = Matrix::Zero(terms + 1, series.cols());
  for (Index j = terms - 1; j > 0; --j)
    quotient.row(j - 1) = 2 * (series.row(j) + edge * quotient.row(j)) - quotient.row(j + 1);
  quotient.row(0) /= 2;
  return quotient.topRows(terms);
}

Matrix chebyshev_product(const Matrix& series, const Series& factor) {
  Matrix multiplier = Matrix::Zero(series.rows() + std::ssize(factor) - 1, series.rows());
  for (Index j = 0; j < series.rows(); ++j) {
    for (Index i = 0; i < std::ssize(factor); ++i) {
      for (const Index term : {j + i, std::abs(j - i)})
        multiplier(term, j) += static_cast<double>(factor[i] / 2);
    }
  }
  return product(multiplier, series);
}

// The Chebyshev series of 1 / r on a patch, with a factor t + 1 or t - 1 for each pole that it has.
Series reciprocal_radius(const SurfaceGrid& grid, int patch) {
  constexpr std::size_t kFirstIntervals = 64;
  constexpr std::size_t kMostTerms = 8192;
  constexpr long double kAtPole = 1e-30L;  // so close, the quotient is its limit
  const Stretch stretch = grid.patch(patch);
  const bool north = patch == 0;
  const bool south = patch == grid.patches - 1;
  const auto series = fit_cosines(
      [&](long double angle) {
        const long double from_start = 2 * math::square(std::cos(angle / 2)) + kAtPole;
        const long double from_end = -2 * math::square(std::sin(angle / 2)) - kAtPole;
        const long double radius =
            south && from_start > 1
                ? grid.profile->step(math::kPiExtended, stretch.half_angle * from_end).position.im
            : north ? grid.profile->step(0, stretch.half_angle * from_start).position.im
                    : grid.profile->at(stretch.theta + stretch.half_angle * std::cos(angle)).position.im;
        return (north ? from_start : 1) * (south ? from_end : 1) / radius;
      },
      kFirstIntervals, kMostTerms);
  if (!series) {
    fail(ErrorCode::kToleranceUnreachable,
         "a body's neck is too thin for the derivative of a double layer; give it more patches");
  }
  return *series;
}

}  // namespace

DensityDerivatives::DensityDerivatives(const SurfaceGrid& grid, const ErrorBudget& budget)
    : grid_(grid),
      traits_(budget.traits),
      wave_term_((traits_.wave == math::Wave::kDecaying ? -1 : 1) * math::square(budget.wavenumber)) {
  for (int patch = 0; patch < grid.patches; ++patch) {
    reciprocals_.push_back(reciprocal_radius(grid, patch));
    terms_ = std::max(terms_, grid.polar_nodes + std::ssize(reciprocals_.back()) - 1);
  }
}

// A vector's frame turns with φ too.
Matrix DensityDerivatives::azimuthal_derivative(const Matrix& series) const {
  const Index channels = traits_.density_channels();
  Matrix slope(series.rows(), series.cols());
  for (Index k = 0; column_of(k, 0, channels) < series.cols(); ++k) {
    for (Index c = 0; c < channels; ++c) {
      const Index column = column_of(k, c, channels);
      slope.col(column) = -static_cast<double>(k) * series.col(column + 1);
      slope.col(column + 1) = static_cast<double>(k) * series.col(column);
    }
    if (channels != math::kVectorChannels) continue;
    const Index radial = column_of(k, math::kRadial, channels);
    const Index azimuthal = column_of(k, math::kAzimuthal, channels);
    slope.middleCols(radial, 2) -= series.middleCols(azimuthal, 2);
    slope.middleCols(azimuthal, 2) += series.middleCols(radial, 2);
  }
  return slope;
}

// For a continuous density σ_φ vanishes at the poles. What the interpolant leaves there would be divided by
// a target's distance, so it is dropped, as the remainder of a division.
Matrix DensityDerivatives::over_radius(Matrix series, int patch) const {
  if (patch == 0) series = divided_at(series, -1);
  if (patch == grid_.patches - 1) series = divided_at(series, 1);
  return chebyshev_product(series, reciprocals_[patch]);
}

Matrix DensityDerivatives::operator()(const Matrix& series) const {
  const Index channels = traits_.density_channels();
  const Index modes = series.cols() / (2 * channels);
  Matrix inputs = Matrix::Zero(grid_.patches * terms_, column_of(modes, 0, traits_.inputs));
  for (int patch = 0; patch < grid_.patches; ++patch) {
    const auto place = [&](Index group, const Matrix& part) {
      for (Index k = 0; k < modes; ++k) {
        inputs.block(patch * terms_, column_of(k, group * channels, traits_.inputs), part.rows(),
                     2 * channels) = part.middleCols(column_of(k, 0, channels), 2 * channels);
      }
    };
    const Matrix own = series.middleRows(patch * grid_.polar_nodes, grid_.polar_nodes);
    place(0, chebyshev_derivative(own) / static_cast<double>(grid_.patch(patch).half_angle));
    place(1, over_radius(azimuthal_derivative(own), patch));
    if (traits_.wave != math::Wave::kNone) place(2, wave_term_ * own);
  }
  return inputs;
}

}  // namespace s3q::host
