#include "host/near/node_weights.hpp"

#include "host/near/mode_products.hpp"
#include "host/numerics/ring_modes.hpp"
#include "kernels/math/rules/classify.hpp"

namespace s3q::host {

NodeWeights::NodeWeights(const QuadratureRules& rules)
    : rules_(rules),
      inputs_(rules.spec.traits.inputs / rules.spec.traits.parts()),
      outputs_(rules.spec.traits.outputs) {
  for (int component = 0; component < inputs_ * outputs_; ++component)
    parities_.push_back(parity_factor(rules.spec.traits, component));
  for (const SurfaceRules& own : rules.of_surfaces) {
    const SurfaceGrid& grid = *own.grid;
    const Index order = grid.polar_nodes;
    transforms_.push_back({product(ConstView(grid.chebyshev->to_points.data(), order, order),
                                   ConstView(grid.chebyshev->to_series.data(), order, order))
                               .transpose(),
                           {grid.azimuthal_nodes, inputs_, outputs_ * grid.polar_nodes}});
  }
}

// Of the weights as functions of φ, with a row for each output and ring, in the body's Cartesian frame.
Matrix NodeWeights::ring_modes(const math::NearPair& pair, const double* moments) const {
  const int index = rules_.bodies[pair.body].surface;
  const math::SurfaceRecord& surface = rules_.surfaces[index];
  const Index count = surface.last_density_mode + 1;
  const Index components = Index{inputs_} * outputs_;
  const Matrix integrals =
      product(ConstView(moments, surface.integral_columns, surface.terms).topRows(count * components),
              transforms_[index].to_rings);
  const Index rings = integrals.cols();
  Matrix modes(outputs_ * rings, column_of(count, 0, inputs_));
  math::Point phase{1, 0};
  for (Index k = 0; k < count; ++k, phase = phase * pair.target.phase) {
    for (int component = 0; component < components; ++component) {
      const math::Point factor = conj(parities_[component] * phase);
      const Index column = column_of(k, component / outputs_, inputs_);
      for (Index ring = 0; ring < rings; ++ring) {
        const double integral = integrals(k * components + component, ring);
        modes(component % outputs_ * rings + ring, column) = integral * factor.re;
        modes(component % outputs_ * rings + ring, column + 1) = integral * factor.im;
      }
    }
  }
  return inputs_ == math::kVectorChannels ? turned_modes(modes, Frame::kCartesian) : modes;
}

// What each component adds to each in the world's frame, with the scale of the result.
Matrix NodeWeights::world_turn(const math::NearPair& pair) const {
  const math::BodyRecord& body = rules_.bodies[pair.body];
  const double scale = body.output_scale / rules_.of_surfaces[body.surface].grid->azimuthal_nodes;
  Matrix turn(inputs_ * outputs_, inputs_ * outputs_);
  for (int from = 0; from < turn.rows(); ++from) {
    math::Value unit{};
    unit[from % outputs_] = 1;
    const math::Value world = math::to_world(body.frame, pair.target.phase, scale, unit, outputs_);
    for (int to = 0; to < turn.cols(); ++to)
      turn(from, to) =
          world[to % outputs_] * (inputs_ == 1 ? 1.0 : body.frame.axes[from / outputs_][to / outputs_]);
  }
  return turn;
}

Matrix NodeWeights::operator()(const math::NearPair& pair, const double* moments) const {
  const int index = rules_.bodies[pair.body].surface;
  const SurfaceGrid& grid = *rules_.of_surfaces[index].grid;
  Matrix modes = ring_modes(pair, moments);
  Matrix samples(Index{inputs_} * outputs_ * grid.polar_nodes, grid.azimuthal_nodes);
  transforms_[index].to_azimuths.to_samples(modes.data(), samples.data());
  const Matrix by_node = samples.transpose();
  const ConstView weights(by_node.data(), grid.patch_nodes(), Index{inputs_} * outputs_);
  const Matrix turn = world_turn(pair);
  if (rules_.spec.traits.is_scalar()) return weights * turn(0, 0);
  return product(weights, turn);
}

}  // namespace s3q::host
