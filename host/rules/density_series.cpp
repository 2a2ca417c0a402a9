#include "host/rules/density_series.hpp"

#include <algorithm>
#include <cmath>

#include "host/numerics/fft.hpp"
#include "host/numerics/ring_modes.hpp"
#include "host/rules/density_derivatives.hpp"
#include "host/support/fail.hpp"
#include "kernels/math/rules/panel_density.hpp"

namespace s3q::host {
namespace {

void raise_to(Spectrum& spectrum, const Eigen::VectorXd& values) {
  spectrum.resize(values.size());
  for (Index i = 0; i < values.size(); ++i) spectrum[i] = std::max(spectrum[i], values[i]);
}

// Of a series with `length` terms. Two, since a symmetry may empty every other term, but never the constant.
Index tail_length(Index length) { return std::min<Index>(2, length - 1); }

// From rows of modes to rows of samples, each as [azimuth][channel].
class Synthesis {
 public:
  Synthesis(int azimuths, int channels, Index rows)
      : fft_(azimuths, channels, static_cast<int>(rows)),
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
  return {samples, largest > 0 ? largest : 1.0};
}

// The steps from samples to series. Each density and body has a matrix, in the layout of ring_modes.hpp.
struct SurfaceDensity::Analysis {
  const SurfaceDensity& density;
  ErrorBudget& model;
  const SurfaceGrid& grid = density.grid_;
  Index channels = model.traits.inputs;
  std::vector<Matrix> matrices = {};

  void measure_azimuthal_tail(const Matrix& modes) {
    const int given = model.traits.density_channels();
    const Index tail = tail_length(grid.azimuthal_nodes / 2 + 1);
    // One mode more, to stand in the place of the constant.
    const Matrix sizes = amplitudes(modes.rightCols(column_of(tail + 1, 0, given)), given);
    model.azimuthal_tail = std::max(model.azimuthal_tail, sizes.rightCols(tail).maxCoeff());
  }

  void measure_polar_tail(const Eigen::Ref<const Matrix>& series) {
    const Matrix sizes =
        amplitudes(series.bottomRows(tail_length(series.rows())), model.traits.density_channels());
    model.polar_tail = std::max(model.polar_tail, sizes.rowwise().sum().maxCoeff());
  }

  void transform_rings() {
    const int given = model.traits.density_channels();
    const Index rings = grid.ring_count();
    const int count = grid.azimuthal_nodes;
    const ColumnFft fft(count, given, grid.ring_count());
    Matrix samples(rings, count * given);
    for (const Density& whole : density.densities_) {
      for (const Body* body : density.bodies_) {
        for (Index ring = 0; ring < rings; ++ring) {
          for (Index j = 0; j < count; ++j) {
            const auto value = density.sample(whole, *body, ring * count + j, {1, 0});
            for (int c = 0; c < given; ++c) samples(ring, j * given + c) = value[c] * 2 / count;
          }
        }
        Matrix& modes = matrices.emplace_back(rings, static_cast<Index>(fft.mode_count()) / rings);
        fft.to_modes(samples.data(), modes.data());
        // The Nyquist mode is a cosine in φ that the transform counts twice.
        if (count % 2 == 0) modes.rightCols(2 * given) /= 2;
        measure_azimuthal_tail(modes);
        if (given == math::kVectorChannels) modes = turned_modes(modes, Frame::kCylindrical);
      }
    }
  }

  void transform_patches() {
    const Index order = grid.polar_nodes;
    const ConstView to_points(grid.chebyshev->to_points.data(), order, order);
    const ConstView to_series(grid.chebyshev->to_series.data(), order, order);
    for (Matrix& modes : matrices) {
      for (Index patch = 0; patch < grid.patches; ++patch) {
        auto rows = modes.middleRows(patch * order, order);
        const Matrix by_mode = rows.transpose();
        rows = product(product(by_mode, to_points), to_series).transpose();
        measure_polar_tail(rows);
      }
    }
  }

  // Calls visit(amplitudes) for each patch of each matrix.
  template <class Visit>
  void for_each_patch(const Visit& visit) const {
    for (const Matrix& modes : matrices) {
      const Index rows = modes.rows() / grid.patches;
      for (Index patch = 0; patch < grid.patches; ++patch)
        visit(amplitudes(modes.middleRows(patch * rows, rows), channels));
    }
  }

  void keep_needed_modes() {
    model.azimuthal = truncated(model.azimuthal, model);
    model.numerator = numerator_spectrum(model);
    for (Matrix& modes : matrices)
      modes = modes.leftCols(column_of(std::ssize(model.azimuthal), 0, channels)).eval();
  }

  // The derivatives may be far larger than the samples, so they are scaled down to them.
  void differentiate() {
    const DensityDerivatives derivatives(grid, model);
    for (Matrix& series : matrices) series = derivatives(series);
    for_each_patch([&](const Matrix& sizes) { raise_to(model.azimuthal, sizes.colwise().sum()); });
    const double amplitude = std::max(1.0, *std::ranges::max_element(model.azimuthal));
    for (Matrix& series : matrices) series /= amplitude;
    for (double& size : model.azimuthal) size /= amplitude;
    scale_inputs(model, amplitude);
  }

  void run() {
    transform_rings();
    if (model.traits.is_by_parts()) {
      transform_patches();
      differentiate();
      keep_needed_modes();
    } else {
      for_each_patch([&](const Matrix& sizes) { raise_to(model.azimuthal, sizes.colwise().maxCoeff()); });
      keep_needed_modes();
      transform_patches();
    }
    for_each_patch([&](const Matrix& sizes) { raise_to(model.polar, sizes.rowwise().sum()); });
    model.polar = truncated(model.polar, model);
  }
};

SurfaceDensity::SurfaceDensity(std::span<Density> densities, std::vector<const Body*> bodies,
                               ErrorBudget& model)
    : densities_(densities),
      bodies_(std::move(bodies)),
      grid_(*bodies_.front()->surface),
      traits_(model.traits) {
  Analysis analysis{*this, model};
  analysis.run();
  terms_ = static_cast<int>(model.polar.size());
  columns_ = static_cast<int>(analysis.matrices.front().cols());
  for (Matrix& all_terms : analysis.matrices) {
    std::vector<double>& kept = series_.emplace_back();
    for (Index patch = 0; patch < grid_.patches; ++patch) {
      append_matrix(kept, columns_, terms_) =
          all_terms.middleRows(patch * (all_terms.rows() / grid_.patches), terms_).transpose();
    }
    all_terms = {};
  }
}

// A vector comes in the body's cylindrical frame at the given azimuth.
math::Value SurfaceDensity::sample(const Density& density, const Body& body, std::int64_t node,
                                   const math::Point& phase) const {
  const int channels = traits_.density_channels();
  const double* given = &density.samples[(body.first_node + node) * channels];
  math::Value value{};
  for (int c = 0; c < channels; ++c) value[c] = given[c] / density.largest;
  return channels == math::kVectorChannels ? from_world(body.frame, phase, value) : value;
}

void SurfaceDensity::append_series(const math::SurfaceRecord& table) const {
  const Index rows = Index{grid_.patches} * terms_;
  for (std::size_t i = 0; i < series_.size(); ++i) {
    append_matrix(owner(i).series, table.row_length, rows).topRows(columns_) =
        ConstView(series_[i].data(), columns_, rows);
  }
}

void SurfaceDensity::append_own_samples(Density& density) const {
  const auto phases = equispaced_phases(grid_.azimuthal_nodes);
  for (const Body* body : bodies_) {
    for (std::int64_t node = 0; node < grid_.node_count(); ++node) {
      const auto value = sample(density, *body, node, phases[node % grid_.azimuthal_nodes]);
      density.far_samples.insert(density.far_samples.end(), value.value, value.value + traits_.inputs);
    }
  }
}

void SurfaceDensity::append_far_samples(const FarRule& rule) const {
  if (rule.takes_users_samples) {
    for (Density& density : densities_) append_own_samples(density);
    return;
  }
  const Index rings = rule.ring_count();
  Synthesis synthesis(rule.azimuths, traits_.inputs, rings);
  Matrix modes(columns_, rings);
  for (std::size_t i = 0; i < series_.size(); ++i) {
    double* ring_modes = modes.data();
    const double* patch_series = series_[i].data();
    for (const FarPatch& patch : rule.patches) {
      for (const long double t : patch.patch_coordinates) {
        for (int column = 0; column < columns_; column += 2, ring_modes += 2) {
          math::interpolate_columns<2>(patch_series + column, terms_, columns_, static_cast<double>(t), 1,
                                       ring_modes);
        }
      }
      patch_series += Index{terms_} * columns_;
    }
    append_matrix(owner(i).far_samples, Index{rule.azimuths} * traits_.inputs, rings) =
        synthesis(ConstView(modes.data(), columns_, rings));
  }
}

}  // namespace s3q::host
