// Stages 4 to 8 for one near pair at a time, with no density. One for each thread.
#pragma once

#include "host/backend/cpu/near.hpp"

namespace s3q::host {

class NearResponder {
 public:
  NearResponder(const Problem& problem, const cpu::Stages& stages, std::size_t budget);

  // The pair's moments, as Pass describes them, until the next call. Adds to `work`.
  const double* respond(const math::NearPair& pair, PairWork& work);

 private:
  unsigned respond_on_panel(const PanelUse& use, const cpu::PanelTask& task);

  const Problem& problem_;
  math::Tables tables_;
  const cpu::GeometryStages& geometry_;
  const cpu::ResponseStages& kernel_;
  PanelTree tree_;
  std::size_t tree_budget_;
  std::vector<PanelUse> uses_;
  AlignedBuffer singular_, responses_, moments_;
};

}  // namespace s3q::host
