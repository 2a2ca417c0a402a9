#include "host/far/far_sources.hpp"

#include "host/support/system.hpp"

#include <algorithm>
#include <numeric>

namespace s3q::host {
namespace {

// The cardinal functions of trigonometric interpolation, with the Nyquist mode a cosine.
Matrix azimuthal_interpolation(Index from, Index to) {
  const auto phase_of = [](Index turns, Index parts) {
    return unit_phase(kPrecisePi * static_cast<double>(turns) / static_cast<double>(parts));
  };
  std::vector<Extended> nodes;  // at half their angles
  for (Index l = 0; l < from; ++l) nodes.push_back(phase_of(l, from));
  Matrix matrix(to, from);
  for (Index j = 0; j < to; ++j) {
    const Extended point = phase_of(j, to);
    const double wave = phase_of(j * from % (2 * to), to).im.high / static_cast<double>(from);
    for (Index l = 0; l < from; ++l) {
      const math::Point half = rounded(point * conj(nodes[l]));
      matrix(j, l) =
          j * from == l * to ? 1.0 : (l % 2 == 0 ? wave : -wave) * (from % 2 == 0 ? half.re : 1) / half.im;
    }
  }
  return matrix;
}

}  // namespace

FarSources::FarSources(const QuadratureRules& rules) : rules_(rules), first_sources_(rules.bodies.size()) {
  for (const SurfaceRules& own : rules.of_surfaces) add_upsampling(own);
  std::int64_t count = 0;
  for (const math::BodyRecord& body : rules.bodies) count += upsamplings_[body.surface].first_sources.back();
  require_memory_for(count, sizeof(Node));
  nodes_.reserve(count);
  const std::vector<int> places = rules.places_of_bodies();
  for (std::int64_t index = 0; index < std::ssize(places); ++index) {
    first_sources_[places[index]] = std::ssize(nodes_);
    add_body(rules.bodies[places[index]], index);
  }
}

void FarSources::add_upsampling(const SurfaceRules& own) {
  const SurfaceGrid& grid = *own.grid;
  Upsampling& upsampling = upsamplings_.emplace_back();
  if (!own.far.takes_users_samples)
    upsampling.azimuthal = azimuthal_interpolation(grid.azimuthal_nodes, own.far.azimuths);
  upsampling.first_sources = {0};
  for (const FarPatch& patch : own.far.patches) {
    upsampling.first_sources.push_back(upsampling.first_sources.back() +
                                       std::ssize(patch.rings) * own.far.azimuths);
    Matrix& polar = upsampling.polar.emplace_back();
    if (!patch.upsampled) continue;
    const std::vector<double> values = gauss_interpolation(grid.polar_nodes, patch.patch_coordinates);
    polar = ConstView(values.data(), grid.polar_nodes, std::ssize(patch.rings)).transpose();
  }
}

void FarSources::add_body(const math::BodyRecord& record, std::int64_t index) {
  const SurfaceRules& own = rules_.of_surfaces[record.surface];
  const auto phases = equispaced_phases(own.far.azimuths);
  for (int patch = 0; patch < own.grid->patches; ++patch) {
    const Stretch& stretch = own.grid->patch(patch);
    const FarPatch& rule = own.far.patches[patch];
    for (std::size_t i = 0; i < rule.rings.size(); ++i) {
      const double theta = stretch.theta_at(rule.patch_coordinates[i]).high;
      append_nodes(*rules_.spec.bodies[index], index, rule.rings[i], theta, phases, nodes_);
    }
  }
}

FarSources::Range FarSources::of_patch(int body, int patch) const {
  const std::vector<std::int64_t>& firsts = upsamplings_[rules_.bodies[body].surface].first_sources;
  return {first_sources_[body] + firsts[patch], firsts[patch + 1] - firsts[patch]};
}

Matrix FarSources::interpolate(std::span<const double> density) const {
  const Index channels = rules_.spec.traits.inputs;
  const ConstView samples(density.data(), channels, rules_.spec.node_count());
  Matrix values(channels, std::ssize(nodes_));
  for (int body = 0; body < std::ssize(rules_.bodies); ++body) {
    const math::BodyRecord& record = rules_.bodies[body];
    const SurfaceGrid& grid = *rules_.of_surfaces[record.surface].grid;
    const Upsampling& upsampling = upsamplings_[record.surface];
    for (int patch = 0; patch < grid.patches; ++patch) {
      const Range range = of_patch(body, patch);
      for (Index c = 0; c < channels; ++c) {
        Matrix own =
            samples.row(c).segment(record.first_node + patch * grid.patch_nodes(), grid.patch_nodes());
        own.resize(grid.azimuthal_nodes, grid.polar_nodes);
        if (const Matrix& polar = upsampling.polar[patch]; polar.size() > 0)
          own = product(upsampling.azimuthal, product(own, polar.transpose()));
        values.row(c).segment(range.first, range.count) = ConstView(own.data(), 1, range.count);
      }
    }
  }
  return values;
}

Matrix FarSources::to_nodes(int surface, int patch, const Eigen::Ref<const Matrix>& weights) const {
  const Matrix& polar = upsamplings_[surface].polar[patch];
  if (polar.size() == 0) return weights;
  const Matrix around = upsamplings_[surface].azimuthal.transpose();
  Matrix at_nodes(around.rows() * polar.cols(), weights.cols());
  for (Index c = 0; c < weights.cols(); ++c) {
    MatrixView(at_nodes.col(c).data(), around.rows(), polar.cols()) =
        product(product(around, ConstView(weights.col(c).data(), around.cols(), polar.rows())), polar);
  }
  return at_nodes;
}

}  // namespace s3q::host
