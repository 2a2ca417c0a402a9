// Stages 4 to 8 for one near pair at a time, fused so that its work stays in cache. One for each thread.
#pragma once

#include <map>
#include <memory>

#include "host/near/fallback.hpp"
#include "host/near/panel_cache.hpp"
#include "host/numerics/fft.hpp"
#include "host/support/aligned_buffer.hpp"
#include "kernels/cpu/stages.hpp"

namespace s3q::host {

// The transform for each number of samples that a surface takes. Threads share them.
class NumeratorFfts {
 public:
  explicit NumeratorFfts(const QuadratureRules& rules);

  // Of one panel.
  math::RingModes transform(int azimuths, double* numerator, double* modes) const;

 private:
  int channels_, order_;
  bool is_scalar_;
  const math::Complex<double>* unturned_;
  std::map<int, ColumnFft> of_vectors_;
  std::map<int, EvenColumnFft> of_scalars_;
};

struct PairWork {
  unsigned routes;
  int panels;
};

class NearIntegrator {
 public:
  NearIntegrator(const QuadratureRules& rules, const math::RulesView& view, const cpu::Stages& stages,
                 const NumeratorFfts& ffts, PanelTree& tree, std::size_t cache_bytes);

  // In the target's cylindrical frame, before the body's output scale. Adds to `work`.
  Value integrate(int body, int patch, const math::NearTarget& target, PairWork& work);

 private:
  const double* density_row(int body, int patch, const Panel& panel);
  void add_panel(const PanelUse& use, cpu::PanelTask task, cpu::PairTotals& totals);
  void forget_rows();

  const QuadratureRules& rules_;
  math::RulesView view_;
  const cpu::GeometryStages& geometry_;
  const cpu::KernelStages& kernel_;
  const NumeratorFfts& ffts_;

  PanelTree& tree_;
  std::vector<PanelUse> uses_;
  std::vector<math::Complex<double>> phases_;
  AlignedBuffer numerator_, transformed_;

  // The density on the panels met so far.
  AlignedBuffer rows_;
  std::size_t rows_used_ = 0;
  PanelCache row_places_;
};

}  // namespace s3q::host
