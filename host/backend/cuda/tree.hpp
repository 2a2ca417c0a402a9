// The tree of bodies on the device. Its lists and maps stay there from one density to the next.
#pragma once

#include "host/backend/target_evaluator.hpp"
#include "host/far/body_tree.hpp"
#include "host/support/progress.hpp"
#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/tree_stages.hpp"

namespace s3q::host {

class CudaTree {
 public:
  int device() const { return device_; }

  // Blocks until the result is on the host.
  void sum(const TreeRequest& request);

 private:
  struct Pass {
    const math::Translation* translations;
    const std::int64_t* starts;
  };

  std::size_t lay_out_lists(const TreeRequest& request, std::byte* base);
  std::size_t lay_out_work(const TreeRequest& request, std::byte* base);
  void size_batches(const TreeRequest& request);
  void translate(const TranslationList& list, math::Shift shift, Progress& progress) const;

  int device_ = cuda::current_device();
  cuda::Memory lists_{cuda::Memory::Place::kDevice}, work_{cuda::Memory::Place::kDevice};
  std::uint64_t uploaded_serial_ = 0;
  std::vector<math::SphereRecord> spheres_;
  std::vector<math::SharedCell> cells_;
  std::array<Pass, math::kShiftCount> passes_{};
  math::SharedTablesView tables_{};
  cuda::TreeLaunch launch_{};
  double* series_ = nullptr;
  int bodies_at_once_ = 0, translations_at_once_ = 0;
  cuda::RunBatch runs_{};
  std::int64_t scratch_numbers_ = 0;
};

}  // namespace s3q::host
