// From a pair's moments to the weights of its patch's nodes: the adjoint of density_series.hpp.
#pragma once

#include "host/numerics/fft.hpp"
#include "host/numerics/matrix.hpp"
#include "host/rules/quadrature_rules.hpp"

namespace s3q::host {

// For the rules that serve any density. Threads may share it.
class NodeWeights {
 public:
  explicit NodeWeights(const QuadratureRules& rules);

  // A row for each node, and a column for each component of the mode integral, in the world's frame.
  Matrix operator()(const math::NearPair& pair, const double* moments) const;

 private:
  struct Transforms {
    Matrix to_rings;  // from Chebyshev terms
    ColumnFft to_azimuths;
  };

  Matrix ring_modes(const math::NearPair& pair, const double* moments) const;
  Matrix world_turn(const math::NearPair& pair) const;

  const QuadratureRules& rules_;
  int inputs_, outputs_;                // of the mode integral
  std::vector<math::Point> parities_;   // beside its components
  std::vector<Transforms> transforms_;  // beside the surfaces
};

}  // namespace s3q::host
