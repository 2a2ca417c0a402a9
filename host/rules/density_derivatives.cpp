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
      for (const Index term : {j + i, std::abs(j - i)}) multiplier(term, j) += factor[i] / 2;
    }
  }
  return product(multiplier, series);
}

bool starts_on_axis(const SurfaceGrid& grid, int patch) { return patch == 0 && !grid.profile->is_ring(); }

bool ends_on_axis(const SurfaceGrid& grid, int patch) {
  return patch == grid.patches - 1 && !grid.profile->is_ring();
}

// The Chebyshev series of 1 / r on a patch, with a factor t + 1 or t - 1 for each pole that it has.
Series reciprocal_radius(const SurfaceGrid& grid, int patch) {
  constexpr std::size_t kFirstIntervals = 64;
  constexpr std::size_t kMostTerms = 8192;
  const Profile& profile = *grid.profile;
  const Stretch& stretch = grid.patch(patch);
  const bool north = starts_on_axis(grid, patch);
  const bool south = ends_on_axis(grid, patch);
  const auto series = fit_cosines(
      [&](TwoDouble angle) {
        const TwoDouble t = unit_phase(angle).re;
        const TwoDouble theta = stretch.theta_at(t);
        // At a pole, the limit of the quotient.
        const bool at_start = north && t.high == -1;
        const bool at_end = south && t.high == 1;
        const TwoDouble radius = at_start || at_end
                                     ? profile.slope(stretch.piece, theta).im * stretch.half_angle
                                     : profile.position(stretch.piece, theta).im;
        return ((north && !at_start ? t + 1 : 1) * (south && !at_end ? t - 1 : 1) / radius).high;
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
  if (starts_on_axis(grid_, patch)) series = divided_at(series, -1);
  if (ends_on_axis(grid_, patch)) series = divided_at(series, 1);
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
    // The kernels take the tangent from the outward normal, so θ counts in that tangent's direction.
    place(0, chebyshev_derivative(own) / (grid_.patch(patch).half_angle.high * grid_.profile->orientation()));
    place(1, over_radius(azimuthal_derivative(own), patch));
    if (traits_.wave != math::Wave::kNone) place(2, wave_term_ * own);
  }
  return inputs;
}

}  // namespace s3q::host
