// Stages 4 to 8 for a window of near pairs. The device integrates one round of batches while the host
// refines the next.
#pragma once

#include "host/backend/cuda/batch.hpp"
#include "host/support/progress.hpp"

namespace s3q::host {

class CudaNearField {
 public:
  CudaNearField(const QuadratureRules& rules, const SweepRequest& request, CudaWorkspace& workspace,
                Progress& progress, Report& report);

  // Queues the work that fills the window's sums.
  void integrate(const cuda::Window& window, int count);
  // Once the device is done with the window, redoes the pairs that it flagged.
  void redo_flagged(const cuda::Window& window, int count);

  // What the fallback has found so far, summed for each target.
  std::vector<cuda::Correction> corrections() const;

 private:
  BatchBuilder& builder(std::int64_t index);
  void submit(const BatchBuilder& built, const cuda::Window& window, int first_pair);

  void launch(cuda::Entries entries, math::RingStage stage, int azimuths);
  int azimuths_of(const cuda::Slot& slot) const;
  cuda::Correction redo(const math::NearPair& pair, PanelTree& tree) const;

  const QuadratureRules& rules_;
  math::RulesView view_;  // on the host, for the fallback
  CudaWorkspace& workspace_;
  Progress& progress_;
  Report& report_;
  std::vector<std::unique_ptr<BatchBuilder>> builders_;
  std::vector<cuda::Correction> corrections_;
};

}  // namespace s3q::host
