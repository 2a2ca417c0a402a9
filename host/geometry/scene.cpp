#include <cmath>

#include "host/geometry/surface.hpp"
#include "host/numerics/gauss.hpp"
#include "host/support/fail.hpp"
#include "host/support/limits.hpp"
#include "host/support/system.hpp"
#include "kernels/math/rules/classify.hpp"
#include "s3q/geometry.hpp"

namespace s3q {
namespace {

// Rodrigues' rotation, about the horizontal normal to the axis.
math::BodyFrame make_frame(const Placement& placement, double unit) {
  const auto [x, y, z] = placement.axis;
  const long double across = std::hypot(static_cast<long double>(x), y);
  const long double length = std::hypot(across, z);
  host::require(length > 0, "the axis must not be zero");
  const long double sine = across / length;
  const long double cosine = z / length;
  // Where the axis leans. Straight down, this choice gives the half turn about x.
  const long double lean_x = across > 0 ? x / across : 0;
  const long double lean_y = across > 0 ? y / across : 1;
  const long double dip = 1 - cosine;
  const std::array<std::array<long double, 3>, 3> axes{
      {{1 - dip * lean_x * lean_x, -dip * lean_x * lean_y, -sine * lean_x},
       {-dip * lean_x * lean_y, 1 - dip * lean_y * lean_y, -sine * lean_y},
       {sine * lean_x, sine * lean_y, cosine}}};
  math::BodyFrame frame{};
  frame.inverse_unit = 1 / unit;
  for (int i = 0; i < 3; ++i) {
    frame.centre[i] = placement.center[i];
    for (int j = 0; j < 3; ++j) frame.axes[i][j] = static_cast<double>(axes[i][j]);
  }
  return frame;
}

void add_nodes(const host::Body& body, std::int64_t index, std::vector<Node>& nodes) {
  const host::SurfaceGrid& grid = *body.surface;
  const auto phases = host::equispaced_phases(grid.azimuthal_nodes);
  for (int patch = 0; patch < grid.patches; ++patch) {
    const host::Stretch stretch = grid.patch(patch);
    const auto rings = host::gauss_rings(*grid.profile, stretch, grid.polar_nodes, grid.azimuthal_nodes);
    for (int i = 0; i < grid.polar_nodes; ++i) {
      const long double theta =
          stretch.theta + stretch.half_angle * host::gauss_rule(grid.polar_nodes).nodes[i];
      host::append_nodes(body, index, rings[i], static_cast<double>(theta), phases, nodes);
    }
  }
}

}  // namespace

void host::append_nodes(const Body& body, std::int64_t index, const math::FarRing& ring, double theta,
                        const std::vector<math::Complex<double>>& phases, std::vector<Node>& nodes) {
  const double unit = body.unit;
  Node node{};
  node.body = index;
  node.theta = theta;
  node.weight = ring.radius * ring.speed * unit * unit;
  for (std::size_t j = 0; j < phases.size(); ++j) {
    const auto offset = math::to_world(body.frame, phases[j], {ring.radius, 0, ring.height}) * unit;
    const auto normal =
        math::to_world(body.frame, phases[j], {ring.normal_r, 0, ring.normal_z}) * (1 / ring.speed);
    for (int c = 0; c < 3; ++c) {
      node.position[c] = body.frame.centre[c] + offset[c];
      node.normal[c] = normal[c];
    }
    node.phi = static_cast<double>(2 * math::kPiExtended * j / phases.size());
    nodes.push_back(node);
  }
}

std::int64_t Scene::add(const Surface& surface, const Placement& placement) {
  const double unit = surface.grid_->profile->unit();
  for (int c = 0; c < 3; ++c) {
    host::require(std::isfinite(placement.center[c]), "center[", c, "] is ", placement.center[c]);
    host::require(std::isfinite(placement.axis[c]), "axis[", c, "] is ", placement.axis[c]);
    host::require_at_most(std::abs(placement.center[c]) / (unit * surface.grid_->profile->size()),
                          host::kMaxOffsetInSizes, "the center, over the body's size,");
  }
  host::require_at_most(node_count_ + surface.node_count(), host::kMaxSceneNodes,
                        "the number of the scene's nodes");
  bodies_.push_back(std::make_shared<host::Body>(host::Body{.surface = surface.grid_,
                                                            .frame = make_frame(placement, unit),
                                                            .first_node = node_count_,
                                                            .unit = unit}));
  node_count_ += surface.node_count();
  return body_count() - 1;
}

std::int64_t Scene::body_count() const { return static_cast<std::int64_t>(bodies_.size()); }

std::int64_t Scene::node_count() const { return node_count_; }

std::vector<Node> Scene::nodes() const {
  host::require_memory_for(node_count_, sizeof(Node));
  std::vector<Node> nodes;
  nodes.reserve(node_count_);
  for (std::int64_t i = 0; i < body_count(); ++i) add_nodes(*bodies_[i], i, nodes);
  return nodes;
}

}  // namespace s3q
