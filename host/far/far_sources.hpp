// The far rule that serves any density, in world coordinates, for a caller who sums it.
#pragma once

#include "host/numerics/matrix.hpp"
#include "host/rules/quadrature_rules.hpp"

namespace s3q::host {

class FarSources {
 public:
  // The rules have that far rule.
  explicit FarSources(const QuadratureRules& rules);

  // By body, then θ, then φ.
  const std::vector<Node>& nodes() const { return nodes_; }

  struct Range {
    std::int64_t first, count;
  };
  // `body` is its place among the rules' records.
  Range of_patch(int body, int patch) const;

  // The density's interpolant at the sources, with a column for each and a row for each channel.
  Matrix interpolate(std::span<const double> density) const;
  // The adjoint for one patch: from weights of its sources to those of its nodes, column by column.
  Matrix to_nodes(int surface, int patch, const Eigen::Ref<const Matrix>& weights) const;

 private:
  // Each has a row for each source's angle and a column for each node's.
  struct Upsampling {
    std::vector<Matrix> polar;  // for each patch; empty where it is not upsampled
    Matrix azimuthal;
    std::vector<std::int64_t> first_sources;  // of each patch in a body, and past the last
  };

  void add_upsampling(const SurfaceRules& own);
  void add_body(const math::BodyRecord& record, std::int64_t index);

  const QuadratureRules& rules_;
  std::vector<Upsampling> upsamplings_;      // beside the rules' surfaces
  std::vector<std::int64_t> first_sources_;  // beside its bodies
  std::vector<Node> nodes_;
};

}  // namespace s3q::host
