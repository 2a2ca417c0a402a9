#include "host/rules/density_coefficients.hpp"

#include "host/numerics/fft.hpp"
#include "host/numerics/ring_modes.hpp"
#include "host/support/parallel.hpp"
#include "kernels/math/rules/panel_density.hpp"

#include <optional>
#include <utility>

namespace s3q::host {
namespace {

// Writes the terms and the modes that the surface keeps.
void lay_out(const Matrix& all, const math::SurfaceRecord& surface, int channels, double* series) {
  const Index columns = column_of(surface.last_density_mode + 1, 0, channels);
  const Index all_terms = all.rows() / surface.patch_count;
  MatrixView rows(series, surface.row_length, Index{surface.patch_count} * surface.terms);
  for (Index patch = 0; patch < surface.patch_count; ++patch) {
    rows.block(0, patch * surface.terms, columns, surface.terms) =
        all.block(patch * all_terms, 0, surface.terms, columns).transpose();
  }
}

// From a body's series to its samples on a finer far rule.
class Upsampler {
 public:
  Upsampler(const FarRule& rule, const math::SurfaceRecord& surface, int channels)
      : rule_(rule),
        surface_(surface),
        channels_(channels),
        fft_(rule.azimuths, channels, static_cast<int>(rule.ring_count())) {}

  void operator()(const double* series, double* samples) const {
    const Index rings = rule_.ring_count();
    const Index columns = column_of(surface_.last_density_mode + 1, 0, channels_);
    Matrix modes = Matrix::Zero(rings, static_cast<Index>(fft_.mode_count()) / rings);
    Eigen::RowVectorXd row(surface_.row_length);
    Index ring = 0;
    for (const FarPatch& patch : rule_.patches) {
      for (const TwoDouble t : patch.patch_coordinates) {
        for (int column = 0; column < surface_.row_length; column += math::kColumnBlock) {
          math::interpolate_columns<math::kColumnBlock>(series + column, surface_.terms, surface_.row_length,
                                                        t.high, 1, &row[column]);
        }
        modes.row(ring++).head(columns) = row.head(columns) / 2;
      }
      series += Index{surface_.terms} * surface_.row_length;
    }
    Matrix values(rings, Index{rule_.azimuths} * channels_);
    fft_.to_samples(modes.data(), values.data());
    MatrixView(samples, values.cols(), rings) = values.transpose();
  }

 private:
  const FarRule& rule_;
  const math::SurfaceRecord& surface_;
  int channels_;
  ColumnFft fft_;
};

}  // namespace

DensityCoefficients::DensityCoefficients(const QuadratureRules& rules, DensitySeries density,
                                         FarSamples wanted)
    : largest(density.largest), series(rules.series_numbers) {
  const int channels = rules.spec.traits.inputs;
  const bool for_far_rule = wanted == FarSamples::kWith;
  if (for_far_rule) {
    if (rules.takes_users_samples()) far_samples = std::move(density.samples);
    far_samples.resize(rules.far_sample_numbers);
  }
  for (std::size_t group = 0; group < rules.surfaces.size(); ++group) {
    const math::SurfaceRecord& surface = rules.surfaces[group];
    const SurfaceRules& own = rules.of_surfaces[group];
    std::optional<Upsampler> upsampler;
    if (for_far_rule && !own.far.takes_users_samples) upsampler.emplace(own.far, surface, channels);
    parallel_for(
        rules.spec.options.threads, std::ssize(own.places), [&](int /*thread*/, std::int64_t member) {
          const math::BodyRecord& body = rules.bodies[own.places[member]];
          lay_out(std::exchange(density.groups[group][member], {}), surface, channels, &series[body.series]);
          if (upsampler) (*upsampler)(&series[body.series], &far_samples[body.far_samples]);
        });
  }
}

}  // namespace s3q::host
