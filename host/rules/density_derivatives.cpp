#include "host/rules/density_derivatives.hpp"

#include "host/numerics/cosine_series.hpp"
#include "host/numerics/gauss.hpp"
#include "host/numerics/ring_modes.hpp"
#include "host/support/fail.hpp"
#include "kernels/math/rules/ring_mode_integrals.hpp"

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

// The density is continuous, so σ_φ vanishes at the poles. The rounding that is left there would be divided
// by a target's distance, so it is dropped, as the remainder of a division.
Matrix over_radius(Matrix series, const SurfaceGrid& grid, int patch) {
  if (starts_on_axis(grid, patch)) series = divided_at(series, -1);
  if (ends_on_axis(grid, patch)) series = divided_at(series, 1);
  return chebyshev_product(series, reciprocal_radius(grid, patch));
}

// Multiplies complex numbers, whose two parts are runs of so many columns in turn.
Matrix times(math::Point factor, const Matrix& parts, Index run) {
  Matrix result = parts * factor.re;
  for (Index re = 0; factor.im != 0 && re < parts.cols(); re += 2 * run) {
    result.middleCols(re, run) -= factor.im * parts.middleCols(re + run, run);
    result.middleCols(re + run, run) += factor.im * parts.middleCols(re, run);
  }
  return result;
}

enum InputGroup { kPolarSlope, kAzimuthalSlope, kWaveTerm };

}  // namespace

DensityDerivatives::DensityDerivatives(const SurfaceGrid& grid, const ErrorBudget& budget)
    : traits_(budget.traits) {
  const math::Point wavenumber{budget.wavenumber.oscillation, budget.wavenumber.decay};
  wave_term_ = wavenumber * wavenumber;
  const Matrix identity = Matrix::Identity(grid.polar_nodes, grid.polar_nodes);
  const Matrix slope = chebyshev_derivative(identity);
  for (int patch = 0; patch < grid.patches; ++patch) {
    // The kernels take the tangent from the outward normal, so θ counts in that tangent's direction.
    slopes_.emplace_back(slope / (grid.patch(patch).half_angle.high * grid.profile->orientation()));
    quotients_.push_back(over_radius(identity, grid, patch));
    terms_ = std::max(terms_, quotients_.back().rows());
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

Matrix DensityDerivatives::operator()(const Matrix& series) const {
  const Index channels = traits_.density_channels();
  const Index modes = series.cols() / (2 * channels);
  const Index patches = std::ssize(slopes_);
  const Index order = series.rows() / patches;
  Matrix inputs = Matrix::Zero(patches * terms_, column_of(modes, 0, traits_.inputs));
  for (Index patch = 0; patch < patches; ++patch) {
    const auto place = [&](Index group, const Matrix& part) {
      for (Index k = 0; k < modes; ++k) {
        inputs.block(patch * terms_, column_of(k, group * channels, traits_.inputs), part.rows(),
                     2 * channels) = part.middleCols(column_of(k, 0, channels), 2 * channels);
      }
    };
    const Matrix own = series.middleRows(patch * order, order);
    place(kPolarSlope, product(slopes_[patch], own));
    place(kAzimuthalSlope, product(quotients_[patch], azimuthal_derivative(own)));
    if (traits_.wave != math::Wave::kNone) place(kWaveTerm, times(wave_term_, own, 2));
  }
  return inputs;
}

// With a column for each [mode][component]. A derivative in φ turns cos kψ into sin kψ or back, so the factor
// ik is a real one between the two kinds of component.
void DensityDerivatives::add_azimuthal_adjoint(const Matrix& moments, Matrix& folded) const {
  const Index outputs = traits_.outputs;
  const Index components = traits_.density_channels() / traits_.parts() * outputs;
  const std::uint64_t odd = math::odd_components(traits_);
  for (Index k = 0; k * components < moments.cols(); ++k) {
    const Index first = k * components;
    for (Index c = 0; c < components; ++c)
      folded.col(first + c) += static_cast<double>((odd >> c & 1U) != 0 ? k : -k) * moments.col(first + c);
    if (traits_.density_channels() != math::kVectorChannels) continue;
    const Index radial = first + math::kRadial * outputs;
    const Index azimuthal = first + math::kAzimuthal * outputs;
    folded.middleCols(azimuthal, outputs) -= moments.middleCols(radial, outputs);
    folded.middleCols(radial, outputs) += moments.middleCols(azimuthal, outputs);
  }
}

Matrix DensityDerivatives::fold(const double* moments, int patch, const math::SurfaceRecord& by_parts,
                                const math::SurfaceRecord& folded) const {
  const Index modes = by_parts.last_density_mode + 1;
  const Index components = traits_.density_channels() / traits_.parts() * traits_.outputs;
  const Index groups = traits_.inputs / traits_.density_channels();
  const ConstView given(moments, by_parts.integral_columns, by_parts.terms);
  // A row for each of the first terms.
  const auto of_group = [&](Index group, Index terms) {
    Matrix part = Matrix::Zero(terms, modes * components);
    terms = std::min<Index>(terms, by_parts.terms);
    for (Index k = 0; k < modes; ++k)
      part.block(0, k * components, terms, components) =
          given.block((k * groups + group) * components, 0, components, terms).transpose();
    return part;
  };
  const Matrix& quotient = quotients_[patch];
  Matrix sum = product(slopes_[patch].transpose(), of_group(kPolarSlope, folded.terms));
  add_azimuthal_adjoint(product(quotient.transpose(), of_group(kAzimuthalSlope, quotient.rows())), sum);
  if (traits_.wave != math::Wave::kNone) sum += times(wave_term_, of_group(kWaveTerm, folded.terms), 1);
  Matrix result = Matrix::Zero(folded.integral_columns, folded.terms);
  result.topRows(sum.cols()) = sum.transpose();
  return result;
}

// By Markov's inequality the last Chebyshev polynomials have the largest slopes, and so the largest quotients
// at a pole. Two are tried, since each may leave every other term empty.
DensitySpectrum spectrum_of_any_derivative(const PlanSpec& spec, const BodyGroup& group) {
  const SurfaceGrid& grid = *group.grid;
  ErrorBudget budget = error_budget(spec, group);
  const DensityDerivatives derivatives(grid, budget);
  const Spectrum modes = modes_of_any_density(spec.traits, grid);
  Eigen::RowVectorXd azimuthal = Eigen::RowVectorXd::Zero(std::ssize(modes));
  Eigen::VectorXd polar;
  for (const int last : {grid.polar_nodes - 1, grid.polar_nodes - 2}) {
    Matrix series =
        Matrix::Zero(grid.ring_count(), column_of(std::ssize(modes), 0, spec.traits.density_channels()));
    for (Index patch = 0; patch < grid.patches; ++patch)
      series.row(patch * grid.polar_nodes + last).setConstant(modes.front());
    const Matrix sizes = amplitudes(derivatives(series), spec.traits.inputs);
    const Index terms = sizes.rows() / grid.patches;
    if (polar.size() == 0) polar.setZero(terms);
    for (Index patch = 0; patch < grid.patches; ++patch) {
      azimuthal = azimuthal.cwiseMax(sizes.middleRows(patch * terms, terms).colwise().sum());
      polar = polar.cwiseMax(sizes.middleRows(patch * terms, terms).rowwise().sum());
    }
  }
  for (Index term = polar.size() - 1; term > 0; --term)
    polar[term - 1] = std::max(polar[term - 1], polar[term]);
  DensitySpectrum spectrum;
  spectrum.input_scale = std::max(1.0, azimuthal.maxCoeff());
  budget = error_budget(spec, group, spectrum.input_scale);
  azimuthal /= spectrum.input_scale;
  polar /= spectrum.input_scale;
  spectrum.azimuthal.assign(azimuthal.begin(), azimuthal.end());
  spectrum.polar = truncated({polar.begin(), polar.end()}, budget);
  spectrum.numerator = numerator_spectrum(budget, spectrum.azimuthal);
  return spectrum;
}

}  // namespace s3q::host
