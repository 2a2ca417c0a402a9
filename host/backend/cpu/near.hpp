// Stages 4 to 8 for one near pair at a time, fused so that its work stays in cache. One for each thread.
#pragma once

#include <map>
#include <memory>
#include <numeric>

#include "host/backend/cpu/density_rows.hpp"
#include "host/near/fallback.hpp"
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

// Of the lanes of a SIMD sum.
inline double lane_sum(const double* lanes) { return std::reduce(lanes, lanes + cpu::kMaxPackWidth); }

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
  void add_panel(const PanelUse& use, cpu::PanelTask task, cpu::PairTotals& totals);

  const QuadratureRules& rules_;
  math::RulesView view_;

  const cpu::KernelStages& kernel_;
  const NumeratorFfts& ffts_;

  PanelTree& tree_;
  std::vector<PanelUse> uses_;
  std::vector<math::Complex<double>> phases_;
  AlignedBuffer numerator_, transformed_;

  DensityRows rows_;
};

}  // namespace s3q::host
