// Stages 4 to 8 for one near pair at a time, with no density. One for each thread.
#pragma once

#include "host/backend/cpu/near.hpp"

namespace s3q::host {

class ModeIntegrator {
 public:
  ModeIntegrator(const QuadratureRules& rules, const cpu::Stages& stages, PanelTree& tree);

  // The pair's moments, as SweepRequest describes them, until the next call. Adds to `work`.
  const double* integrate(const math::NearPair& pair, PairWork& work);

 private:
  unsigned integrate_panel(const PanelUse& use, const cpu::PanelTask& task);

  const QuadratureRules& rules_;
  math::RulesView view_;
  const cpu::GeometryStages& geometry_;
  const cpu::ModeStages& kernel_;
  PanelTree& tree_;
  std::vector<PanelUse> uses_;
  AlignedBuffer singular_, integrals_, moments_;
};

}  // namespace s3q::host
