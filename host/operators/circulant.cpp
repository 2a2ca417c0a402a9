#include "host/operators/circulant.hpp"

#include "host/backend/lone_body.hpp"
#include "host/near/node_weights.hpp"
#include "kernels/math/rules/classify.hpp"

namespace s3q::host {
namespace {

// Each body's own block may take the whole tolerance.
PlanSpec of_group(PlanSpec spec, const BodyGroup& group) {
  spec.sharers = 1;
  spec.groups = {{.grid = group.grid, .bodies = {}}};
  const auto demand = [&](const Body* body) { return spec.tolerance_on(*body); };
  spec.bodies = {std::make_shared<const Body>(*std::ranges::min(group.bodies, {}, demand))};
  spec.groups.front().bodies = {spec.bodies.front().get()};
  return spec;
}

std::vector<math::FarRing> rings_of(const SurfaceGrid& grid) {
  std::vector<math::FarRing> rings;
  for (int patch = 0; patch < grid.patches; ++patch) {
    const std::vector<math::FarRing> own = gauss_rings(*grid.profile, grid.patch(patch), grid.polar_nodes, 1);
    rings.insert(rings.end(), own.begin(), own.end());
  }
  return rings;
}

// From a column for each [input][output of the kernel] to one for each [input][channel of the result], at a
// target on a ring.
Matrix read_out(const math::Readout& readout, const math::FarRing& ring, Matrix weights) {
  if (readout.is_identity()) return weights;
  const std::array normal{ring.normal_r / ring.speed, 0.0, ring.normal_z / ring.speed};
  Matrix by_node = weights.transpose();
  Matrix results(by_node.rows() / readout.channels * readout.result_channels(), by_node.cols());
  for (Index i = 0; i < by_node.size() / readout.channels; ++i)
    readout(by_node.data() + i * readout.channels, normal.data(),
            results.data() + i * readout.result_channels());
  return results.transpose();
}

}  // namespace

double Circulant::bytes(const PlanSpec& spec, const SurfaceGrid& grid) {
  const int blocks = (grid.azimuthal_nodes / 2 + 1) * spec.traits.density_channels() / spec.traits.parts() *
                     spec.readout().result_channels();
  return static_cast<double>(sizeof(math::Point)) * blocks * math::square<double>(grid.ring_count());
}

Circulant::Circulant(TargetEvaluator& evaluator, const PlanSpec& spec, const BodyGroup& group)
    : grid_(*group.grid),

      length_power_(spec.traits.length_power()),
      parts_(spec.traits.parts()),
      inputs_(spec.traits.inputs / parts_),
      outputs_(spec.readout().result_channels()),
      phases_(equispaced_phases(grid_.azimuthal_nodes)),
      to_modes_(grid_.azimuthal_nodes, parts_, inputs_ * grid_.ring_count()),
      to_samples_(grid_.azimuthal_nodes, parts_, outputs_ * grid_.ring_count()),
      modes_(grid_.azimuthal_nodes / 2 + 1,
             Matrix(2 * outputs_ * grid_.ring_count(), inputs_ * grid_.ring_count())) {
  const PlanSpec own = of_group(spec, group);
  const QuadratureRules layout(own, spectra_of_any_density(own), {.has_far_rule = false});
  const LoneBody body(evaluator, {}, layout, 0, layout.of_surfaces.front().budget.tolerance);
  const NodeWeights node_weights(body.rules());
  const ColumnFft fft(grid_.azimuthal_nodes, inputs_ * outputs_, grid_.polar_nodes);
  const std::vector<math::FarRing> rings = rings_of(grid_);
  std::vector<math::Point> meridian;
  for (const math::FarRing& ring : rings) meridian.push_back({ring.height, ring.radius});
  const auto add_pair = [&](int /*thread*/, const math::NearPair& pair, const double* moments) {
    store_weights(pair, read_out(spec.readout(), rings[pair.index], node_weights(pair, moments)), fft);
  };
  body.sweep(meridian, {.near = SweepRequest::Near::kModeIntegrals, .visit = add_pair});
}

void Circulant::store_weights(const math::NearPair& pair, const Matrix& weights, const ColumnFft& fft) {
  const Index order = grid_.polar_nodes;
  const Index rings = grid_.ring_count();
  const Index count = grid_.azimuthal_nodes;
  Matrix samples =
      ConstView(weights.data(), count, order * weights.cols()).transpose() / static_cast<double>(count);
  for (Index j = 0; inputs_ == math::kVectorChannels && j < count; ++j) {
    for (Index row = 0; row < order * outputs_; ++row) {
      double& x = samples(row, j);
      double& y = samples(row + order * outputs_, j);
      const math::Point across = math::Point{x, y} * conj(phases_[j]);
      x = across.re;
      y = across.im;
    }
  }
  Matrix modes(order, static_cast<Index>(fft.mode_count()) / order);
  fft.to_modes(samples.data(), modes.data());
  Index column = 0;
  for (Matrix& mode : modes_) {
    for (Index component = 0; component < weights.cols(); ++component) {
      for (const Index part : {0, 1}) {
        mode.row((part * outputs_ + component % outputs_) * rings + pair.index)
            .segment(component / outputs_ * rings + pair.patch * order, order) =
            modes.col(column++).transpose();
      }
    }
  }
}

// With a row for each [channel][ring], and a column for each azimuth.
Matrix Circulant::by_azimuth(const double* samples) const {
  const Index rings = grid_.ring_count();
  const int channels = inputs_ * parts_;
  Matrix values(channels * rings, grid_.azimuthal_nodes);
  for (Index ring = 0; ring < rings; ++ring) {
    for (Index j = 0; j < values.cols(); ++j) {
      for (int c = 0; c < channels; ++c) values(c * rings + ring, j) = *samples++;
    }
  }
  return values;
}

// The result is the correlation of the weights with the density, so a mode's matrix enters conjugated. The
// two parts of a complex density go through it side by side.
void Circulant::add(const Body& body, const DensitySeries& density, double* result) const {
  const double scale = density.largest * std::pow(body.unit, length_power_);
  result += body.first_node * outputs_;
  const Index rings = grid_.ring_count();
  const Index rows = outputs_ * rings;
  const Index columns = 2 * Index{parts_};
  Matrix samples = by_azimuth(&density.samples[body.first_node * inputs_ * parts_]);
  Matrix given(inputs_ * rings, columns * std::ssize(modes_));
  to_modes_.to_modes(samples.data(), given.data());
  Matrix found(rows, given.cols());
  for (Index k = 0; k < std::ssize(modes_); ++k) {
    const Matrix both = product(modes_[k], given.middleCols(k * columns, columns));
    for (Index re = 0; re < columns; re += 2) {
      found.col(k * columns + re) = both.col(re).head(rows) + both.col(re + 1).tail(rows);
      found.col(k * columns + re + 1) = both.col(re + 1).head(rows) - both.col(re).tail(rows);
    }
  }
  samples.resize(parts_ * rows, grid_.azimuthal_nodes);
  to_samples_.to_samples(found.data(), samples.data());
  for (Index ring = 0; ring < rings; ++ring) {
    for (Index j = 0; j < samples.cols(); ++j, result += outputs_) {
      math::Value value{};
      for (int c = 0; c < outputs_; ++c) {
        value[c] = samples(c * rings + ring, j);
        if (parts_ == 2) value[c] += (c % 2 == 0 ? -1 : 1) * samples(rows + (c ^ 1) * rings + ring, j);
      }
      value = math::to_world(body.frame, phases_[j], scale, value, outputs_);
      for (int c = 0; c < outputs_; ++c) result[c] += value[c];
    }
  }
}

}  // namespace s3q::host
