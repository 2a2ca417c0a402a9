#include "host/operators/circulant.hpp"

#include "host/backend/target_evaluator.hpp"
#include "host/near/node_weights.hpp"
#include "kernels/math/rules/classify.hpp"

namespace s3q::host {
namespace {

// The body alone, upright at the origin.
PlanSpec alone(PlanSpec spec, const Body& body) {
  const math::BodyFrame upright{{0, 0, 0}, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, body.frame.inverse_unit};
  spec.bodies = {std::make_shared<Body>(Body{body.surface, upright, 0})};
  return spec;
}

std::vector<double> meridian(const SurfaceGrid& grid) {
  const double unit = grid.profile->unit();
  std::vector<double> points;
  for (int patch = 0; patch < grid.patches; ++patch) {
    for (const math::FarRing& ring : gauss_rings(*grid.profile, grid.patch(patch), grid.polar_nodes, 1))
      points.insert(points.end(), {ring.radius * unit, 0, ring.height * unit});
  }
  return points;
}

}  // namespace

double Circulant::bytes(const math::KernelTraits& traits, const SurfaceGrid& grid) {
  const int blocks = (grid.azimuthal_nodes / 2 + 1) * traits.inputs / traits.parts() * traits.outputs;
  return static_cast<double>(sizeof(math::Point)) * blocks * math::square<double>(grid.ring_count());
}

Circulant::Circulant(const PlanSpec& spec, const Body& body)
    : grid_(*body.surface),
      parts_(spec.traits.parts()),
      inputs_(spec.traits.inputs / parts_),
      outputs_(spec.traits.outputs),
      phases_(equispaced_phases(grid_.azimuthal_nodes)),
      to_modes_(grid_.azimuthal_nodes, parts_, inputs_ * grid_.ring_count()),
      to_samples_(grid_.azimuthal_nodes, parts_, outputs_ * grid_.ring_count()),
      modes_(grid_.azimuthal_nodes / 2 + 1,
             Matrix(2 * outputs_ * grid_.ring_count(), inputs_ * grid_.ring_count())) {
  const PlanSpec own = alone(spec, body);
  const QuadratureRules rules(own, {}, {RuleRequest::FarField::kNone, true});
  const NodeWeights node_weights(rules);
  const ColumnFft fft(grid_.azimuthal_nodes, inputs_ * outputs_, grid_.polar_nodes);
  const std::vector<double> targets = meridian(grid_);
  const auto evaluator = make_evaluator(own);
  evaluator->set_targets(as_array(std::span(targets)), {});
  Report unused = empty_report(own, grid_.ring_count());
  const auto add_pair = [&](int /*thread*/, const math::NearPair& pair, const double* moments) {
    store_weights(pair, node_weights(pair, moments), fft);
  };
  evaluator->run(rules, {false, SweepRequest::NearWork::kModeIntegrals, add_pair}, {}, unused);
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
Matrix Circulant::cylindrical_samples(const math::BodyFrame& frame, const double* density) const {
  const Index rings = grid_.ring_count();
  const int channels = inputs_ * parts_;
  Matrix samples(channels * rings, grid_.azimuthal_nodes);
  for (Index ring = 0; ring < rings; ++ring) {
    for (Index j = 0; j < samples.cols(); ++j, density += channels) {
      math::Value value{};
      std::copy_n(density, channels, value.value);
      if (channels == math::kVectorChannels) value = from_world(frame, phases_[j], value);
      for (int c = 0; c < channels; ++c) samples(c * rings + ring, j) = value[c];
    }
  }
  return samples;
}

// The result is the correlation of the weights with the density, so a mode's matrix enters conjugated. The
// two parts of a complex density go through it side by side.
void Circulant::add(const math::BodyFrame& frame, const double* density, double* result) const {
  const Index rings = grid_.ring_count();
  const Index rows = outputs_ * rings;
  const Index columns = 2 * Index{parts_};
  Matrix samples = cylindrical_samples(frame, density);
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
      value = math::to_world(frame, phases_[j], 1, value, outputs_);
      for (int c = 0; c < outputs_; ++c) result[c] += value[c];
    }
  }
}

}  // namespace s3q::host
