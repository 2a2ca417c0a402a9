// The plain rule's terms of near pairs, which a correction takes away again. They are computed from the
// very coordinates that the caller is given: in a body's frame a term next to a node would round differently.
#pragma once

#include "host/far/far_sources.hpp"
#include "kernels/cpu/stages.hpp"

namespace s3q::host {

// Threads share it, but the pairs of one target must come one at a time.
class PlainTerms {
 public:
  // With no density, only weights() may be called.
  PlainTerms(const QuadratureRules& rules, std::span<const double> targets, std::span<const double> density);

  // A row for each node of the patch, and a column for each component of the mode integral.
  Matrix weights(const math::NearPair& pair);
  math::Value sum(const math::NearPair& pair);

  // Those so near a source that the rounding of their terms so far may pass the tolerance.
  std::vector<std::int64_t> unreliable_targets() const;

 private:
  // Writes a column of `terms` for each output, from `first_column` on, and returns the summed sensitivity.
  double compute(const math::NearPair& pair, const std::array<const double*, math::kMaxChannels>& strengths,
                 Matrix& terms, Index first_column) const;
  Matrix room_for(const math::NearPair& pair, Index columns) const;

  const QuadratureRules& rules_;
  const cpu::ModeStages& stages_;
  std::span<const double> targets_;
  FarSources sources_;
  Matrix columns_;                     // of the sources, with weights and strengths in each surface's unit
  std::vector<double> sensitivities_;  // of each target's result to a shift of the sources
};

}  // namespace s3q::host
