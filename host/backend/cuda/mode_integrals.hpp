// Hands a window's near pairs to a sweep's visitor, with their moments if it asks for them.
#pragma once

#include "host/backend/cuda/batch.hpp"
#include "host/backend/target_evaluator.hpp"
#include "host/near/mode_products.hpp"
#include "host/support/progress.hpp"

namespace s3q::host {

class CudaModeIntegrator {
 public:
  CudaModeIntegrator(const QuadratureRules& rules, const SweepRequest& request, CudaWorkspace& workspace,
                     Progress& progress, Report& report);

  // Waits for the device after each batch. The window's sums get only the routes.
  void integrate(const cuda::Window& window, int count);
  // With no moments.
  void visit(const cuda::Window& window, int count) { visit(window, 0, count, nullptr); }

 private:
  void submit(const cuda::Window& window, int first_pair);
  void launch(cuda::Entries entries, math::RingStage stage) const;
  void visit(const cuda::Window& window, int first_pair, int count, double* moments);
  void add_modes();
  void redo(PanelTree& tree, const math::NearPair& pair, double* result) const;

  const QuadratureRules& rules_;
  const SweepRequest& request_;
  CudaWorkspace& workspace_;
  Progress& progress_;
  Report& report_;
  ModeProducts products_;
  BatchBuilder builder_;
};

}  // namespace s3q::host
