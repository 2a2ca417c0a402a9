// The memory of the CUDA back end: how the budget is shared out, and where each array lies.
#pragma once

#include <array>
#include <map>

#include "host/rules/quadrature_rules.hpp"
#include "kernels/cuda/fft.hpp"
#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/stages.hpp"

namespace s3q::host {

struct Capacities {
  int targets;      // of a chunk
  int pairs;        // of a window
  int batch_pairs;  // of a batch, which also stops at the next two
  int batch_entries;
  int pair_entries;  // a batch passes its limits by one pair. One with more entries goes to the fallback
  std::size_t batch_bytes;  // uploaded
  int slots;                // whose rows are held at once
  int launch_entries;       // whose moments or numerators are held at once
  std::size_t staging_bytes;
};

Capacities capacities(const QuadratureRules& rules, std::size_t targets, std::size_t budget);

// Kept by a plan between evaluations, on one device.
class CudaWorkspace {
 public:
  explicit CudaWorkspace(const PlanSpec& spec);

  int device() const { return device_; }

  // Makes room for the problem and queues the upload of its tables. The members below then hold until the
  // next call.
  void prepare(const QuadratureRules& rules, std::int64_t targets, cudaStream_t stream);

  // Pinned room for a density that comes from the device.
  double* density_copy(std::int64_t count);

  // Pinned bytes that stay untouched until release_staging(). If none are left, it waits for the stream.
  std::byte* stage(std::size_t bytes, cudaStream_t stream);
  // The device must have read all that was staged.
  void release_staging() { staged_ = 0; }

  void transform(int azimuths, cudaStream_t stream);

  Capacities capacity{};
  cuda::Chunk chunk{};
  cuda::Batch batch{};
  std::array<cuda::Window, 2> windows{};  // the host reads one's flags while the device fills the other
  std::byte* upload = nullptr;            // on the device, for one batch
  double *device_points = nullptr, *device_result = nullptr;  // for host arrays
  double *pinned_points = nullptr, *pinned_result = nullptr;
  double* pinned_moments = nullptr;
  cuda::Counters* pinned_counters = nullptr;
  cuda::Event pairs_listed;

 private:
  void plan_transforms(const QuadratureRules& rules);
  std::size_t lay_out_device(const QuadratureRules& rules, std::byte* base);
  std::size_t batch_moments() const { return capacity.batch_pairs * batch.moment_stride; }
  std::size_t lay_out_pinned(std::byte* base);
  void upload_tables(const QuadratureRules& rules, cudaStream_t stream);

  int device_;
  std::size_t budget_;
  cuda::Memory view_{cuda::Memory::Place::kDevice};
  cuda::Memory scratch_{cuda::Memory::Place::kDevice};
  cuda::Memory pinned_{cuda::Memory::Place::kPinned};
  cuda::Memory density_{cuda::Memory::Place::kPinned};
  std::map<int, cuda::ColumnFft> transforms_;  // by the number of azimuths
  int transform_columns_ = 0;
  std::byte* transform_work_ = nullptr;
  std::byte* staging_ = nullptr;
  std::size_t staged_ = 0;
};

}  // namespace s3q::host
