#include "host/rules/continuity.hpp"

#include "host/numerics/gauss.hpp"

namespace s3q::host {

// The barycentric weights of Gauss-Legendre nodes are ±√((1 - t²) w).
JumpCloser::JumpCloser(const SurfaceGrid& grid)
    : grid_(grid), nodes_(grid.polar_nodes), to_end_(grid.polar_nodes) {
  const GaussRule& rule = gauss_rule(grid.polar_nodes);
  for (int i = 0; i < grid.polar_nodes; ++i) {
    const TwoDouble t = rule.nodes[i];
    nodes_[i] = t.high;
    to_end_[i] = (i % 2 == 0 ? 1 : -1) * std::sqrt(((1 + t) / (1 - t) * rule.weights[i]).high);
  }
  to_end_ /= to_end_.sum();
  for (int patch = 0; patch < grid.patches; ++patch) {
    const std::vector<math::FarRing> rings = gauss_rings(*grid.profile, grid.patch(patch), 2, 1);
    lengths_.push_back(rings[0].speed + rings[1].speed);
  }
}

Eigen::RowVectorXd JumpCloser::off_mean(const Eigen::RowVectorXd& at_pole) const {
  Eigen::RowVectorXd offsets = at_pole;
  MatrixView by_channel(offsets.data(), offsets.size() / grid_.azimuthal_nodes, grid_.azimuthal_nodes);
  for (Index c = 0; c < by_channel.rows(); ++c) by_channel.row(c).array() -= by_channel.row(c).mean();
  return offsets;
}

double JumpCloser::close(Matrix& samples) const {
  const Index order = grid_.polar_nodes;
  const Index last = grid_.patches - 1;
  // The values at each patch's two ends, and then what they must lose.
  Matrix starts(grid_.patches, samples.cols());
  Matrix ends(grid_.patches, samples.cols());
  for (Index patch = 0; patch <= last; ++patch) {
    starts.row(patch) = to_end_.reverse().lazyProduct(samples.middleRows(patch * order, order));
    ends.row(patch) = to_end_.lazyProduct(samples.middleRows(patch * order, order));
  }
  for (Index patch = 0; patch <= last; ++patch) {
    const Index next = patch == last ? 0 : patch + 1;
    if (patch == last && !grid_.profile->is_ring()) {
      starts.row(0) = off_mean(starts.row(0));
      ends.row(last) = off_mean(ends.row(last));
    } else {  // the two patches share a jump so that both slopes change alike
      const Eigen::RowVectorXd slope =
          (ends.row(patch) - starts.row(next)) / (lengths_[patch] + lengths_[next]);
      ends.row(patch) = slope * lengths_[patch];
      starts.row(next) = slope * -lengths_[next];
    }
  }
  for (Index ring = 0; ring < samples.rows(); ++ring) {
    const double share = (1 + nodes_[ring % order]) / 2;
    samples.row(ring) -= (1 - share) * starts.row(ring / order) + share * ends.row(ring / order);
  }
  return std::max(starts.lpNorm<Eigen::Infinity>(), ends.lpNorm<Eigen::Infinity>());
}

}  // namespace s3q::host
