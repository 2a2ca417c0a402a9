#include "host/density.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>

#include "host/fail.hpp"
#include "kernels/cpu/fft.hpp"
#include "kernels/math/panel_density.hpp"

namespace s3q::host {
namespace {

using cpu::ColumnFft;
using Eigen::Index;
using Matrix = Eigen::MatrixXd;
using MatrixView = Eigen::Map<Matrix>;
using ConstView = Eigen::Map<const Matrix>;

// The modes of many rings, in the FFT's layout: a row for each ring, a column for each [mode][channel][re,
// im].
Index column_of(Index mode, Index channel, Index channels) { return 2 * (mode * channels + channel); }

// σ_r = σ_x cos φ + σ_y sin φ and σ_φ = σ_y cos φ - σ_x sin φ, so each mode comes from its two neighbours.
void to_cylindrical(std::vector<double>& modes, Index rings) {
  constexpr Index kChannels = math::kVectorChannels;
  const Index old_count = std::ssize(modes) / (2 * kChannels * rings);
  const Matrix cartesian = ConstView(modes.data(), rings, 2 * kChannels * old_count);
  const auto mode = [&](Index ring, Index k, Index channel) -> math::Point {
    if (k >= old_count) return {0, 0};
    const Index column = column_of(std::abs(k), channel, kChannels);
    return {cartesian(ring, column), (k < 0 ? -1 : 1) * cartesian(ring, column + 1)};
  };
  modes.resize(modes.size() + 2 * kChannels * rings);
  MatrixView cylindrical(modes.data(), rings, 2 * kChannels * (old_count + 1));
  for (Index k = 0; k <= old_count; ++k) {
    for (Index ring = 0; ring < rings; ++ring) {
      const auto by_cosine = [&](Index c) { return (mode(ring, k - 1, c) + mode(ring, k + 1, c)) * 0.5; };
      const auto by_sine = [&](Index c) {
        return (mode(ring, k - 1, c) - mode(ring, k + 1, c)) * math::Point{0, -0.5};
      };
      const std::array<math::Point, 2> across{by_cosine(0) + by_sine(1), by_cosine(1) - by_sine(0)};
      for (Index c = 0; c < 2; ++c) {
        cylindrical(ring, column_of(k, c, kChannels)) = across[c].re;
        cylindrical(ring, column_of(k, c, kChannels) + 1) = across[c].im;
      }
    }
  }
}

// The amplitude of each mode on each row, in the channel where it is largest.
template <class Modes>
Matrix amplitudes(const Modes& modes, Index channels) {
  Matrix largest = Matrix::Zero(modes.rows(), modes.cols() / (2 * channels));
  for (Index k = 0; k < largest.cols(); ++k) {
    for (Index c = 0; c < channels; ++c) {
      largest.col(k) =
          largest.col(k).cwiseMax(modes.middleCols(column_of(k, c, channels), 2).rowwise().norm());
    }
  }
  largest.col(0) /= 2;
  return largest;
}

void raise_to(Spectrum& spectrum, const Eigen::VectorXd& values) {
  spectrum.resize(values.size());
  for (Index i = 0; i < values.size(); ++i) spectrum[i] = std::max(spectrum[i], values[i]);
}

// From rows of modes to rows of samples, each as [azimuth][channel].
class Synthesis {
 public:
  Synthesis(int azimuths, int channels, Index rows)
      : fft_(ColumnFft::Direction::kToSamples, azimuths, channels, static_cast<int>(rows)),
        modes_(rows, static_cast<Index>(fft_.mode_count()) / rows),
        samples_(rows, static_cast<Index>(fft_.sample_count()) / rows) {}

  // Both have a column for each row of the density.
  auto operator()(const ConstView& modes) {
    modes_.setZero();
    modes_.leftCols(modes.rows()) = modes.transpose() / 2;
    fft_.to_samples(modes_.data(), samples_.data());
    return samples_.transpose();
  }

 private:
  ColumnFft fft_;
  Matrix modes_, samples_;
};

MatrixView append_matrix(std::vector<double>& out, Index rows, Index columns) {
  out.resize(out.size() + rows * columns);
  return {out.data() + out.size() - rows * columns, rows, columns};
}

}  // namespace

Density checked_density(std::span<const double> samples, int channels) {
  double largest = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (!std::isfinite(samples[i]))
      fail(ErrorCode::kInvalidArgument, "the density is ", samples[i], " at node ", i / channels);
    largest = std::max(largest, std::abs(samples[i]));
  }
  return {samples, channels, largest > 0 ? largest : 1.0};
}

SurfaceDensity::SurfaceDensity(const Density& density, std::vector<const Body*> bodies, ErrorModel& model)
    : density_(density),
      bodies_(std::move(bodies)),
      grid_(*bodies_.front()->surface),
      series_(azimuthal_modes()) {
  const Index rings = grid_.ring_count();
  for (const std::vector<double>& modes : series_) {
    const ConstView view(modes.data(), rings, std::ssize(modes) / rings);
    raise_to(model.azimuthal, amplitudes(view, density.channels).colwise().maxCoeff());
  }
  model.azimuthal = truncated(model.azimuthal, model);
  model.numerator = numerator_spectrum(model);
  columns_ = static_cast<int>(column_of(std::ssize(model.azimuthal), 0, density.channels));

  const Index order = grid_.polar_nodes;
  const ConstView to_points(grid_.to_chebyshev_points.data(), order, order);
  const ConstView to_series(grid_.to_chebyshev_series.data(), order, order);
  for (std::vector<double>& modes : series_) {
    MatrixView view(modes.data(), rings, columns_);
    for (Index patch = 0; patch < grid_.patches; ++patch) {
      auto rows = view.middleRows(patch * order, order);
      rows = to_series.transpose() * (to_points.transpose() * rows).eval();
      raise_to(model.polar, amplitudes(rows, density.channels).rowwise().sum());
    }
  }
  model.polar = truncated(model.polar, model);
  terms_ = static_cast<int>(model.polar.size());

  for (std::vector<double>& series : series_) {
    const ConstView all_terms(series.data(), rings, columns_);
    std::vector<double> kept;
    for (Index patch = 0; patch < grid_.patches; ++patch) {
      append_matrix(kept, columns_, terms_) = all_terms.middleRows(patch * order, terms_).transpose();
    }
    series = std::move(kept);
  }
}

// In the body's Cartesian frame.
math::Value SurfaceDensity::sample(const Body& body, std::int64_t node) const {
  const double* given = &density_.samples[(body.first_node + node) * density_.channels];
  math::Value value{};
  for (int c = 0; c < density_.channels; ++c) value[c] = given[c] / density_.largest;
  if (density_.channels != math::kVectorChannels) return value;
  const auto along = [&](const double* axis) {
    return value[0] * axis[0] + value[1] * axis[1] + value[2] * axis[2];
  };
  return {along(body.frame.axes[0]), along(body.frame.axes[1]), along(body.frame.axes[2])};
}

std::vector<std::vector<double>> SurfaceDensity::azimuthal_modes() const {
  const Index channels = density_.channels;
  const Index rings = grid_.ring_count();
  const int count = grid_.azimuthal_nodes;
  const ColumnFft fft(ColumnFft::Direction::kToModes, count, density_.channels, grid_.ring_count());
  Matrix samples(rings, count * channels);
  std::vector<std::vector<double>> all_modes;
  for (const Body* body : bodies_) {
    for (Index ring = 0; ring < rings; ++ring) {
      for (Index j = 0; j < count; ++j) {
        const auto value = sample(*body, ring * count + j);
        for (int c = 0; c < channels; ++c) samples(ring, j * channels + c) = value[c] * 2 / count;
      }
    }
    std::vector<double>& modes = all_modes.emplace_back(fft.mode_count());
    fft.to_modes(samples.data(), modes.data());
    // The Nyquist mode is a cosine in φ that the transform counts twice.
    if (count % 2 == 0)
      MatrixView(modes.data(), rings, std::ssize(modes) / rings).rightCols(2 * channels) /= 2;
    if (channels == math::kVectorChannels) to_cylindrical(modes, rings);
  }
  return all_modes;
}

void SurfaceDensity::append_series(const math::SurfaceTable& table, std::vector<double>& out) const {
  const Index rows = Index{grid_.patches} * terms_;
  for (const std::vector<double>& series : series_) {
    append_matrix(out, table.row_length, rows).topRows(columns_) = ConstView(series.data(), columns_, rows);
  }
}

void SurfaceDensity::append_own_samples(const Body& body, std::vector<double>& out) const {
  const auto phases =
      equispaced_phases(density_.channels == math::kVectorChannels ? grid_.azimuthal_nodes : 0);
  for (std::int64_t node = 0; node < grid_.node_count(); ++node) {
    auto value = sample(body, node);
    if (!phases.empty()) {
      const math::Point across = math::Point{value[0], value[1]} * conj(phases[node % grid_.azimuthal_nodes]);
      value = {across.re, across.im, value[2]};
    }
    out.insert(out.end(), value.value, value.value + density_.channels);
  }
}

void SurfaceDensity::append_far_samples(const FarRule& rule, std::vector<double>& out) const {
  if (rule.on_users_grid) {
    for (const Body* body : bodies_) append_own_samples(*body, out);
    return;
  }
  Index rings = 0;
  for (const FarPatch& patch : rule.patches) rings += std::ssize(patch.rings);
  Synthesis synthesis(rule.azimuths, density_.channels, rings);
  Matrix modes(columns_, rings);
  for (const std::vector<double>& series : series_) {
    double* ring_modes = modes.data();
    const double* patch_series = series.data();
    for (const FarPatch& patch : rule.patches) {
      for (const double t : patch.patch_coordinates) {
        for (int column = 0; column < columns_; column += 2, ring_modes += 2) {
          math::interpolate_columns<2>(patch_series + column, terms_, columns_, t, 1, ring_modes);
        }
      }
      patch_series += Index{terms_} * columns_;
    }
    append_matrix(out, Index{rule.azimuths} * density_.channels, rings) =
        synthesis(ConstView(modes.data(), columns_, rings));
  }
}

}  // namespace s3q::host
