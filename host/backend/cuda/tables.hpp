// A sweep's meridian tables on the device. A target that they serve never meets the host.
#pragma once

#include "host/meridian/tables.hpp"
#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/stages.hpp"

#include <span>

namespace s3q::host {

class CudaTables {
 public:
  // Queues their upload, and gives the chunk its arrays for them. `tables` may be null.
  void prepare(const MeridianTables* tables, std::span<const int> paired_bodies, std::size_t chunk_targets,
               cuda::Chunk& chunk);

  // Marks the chunk's pairs that the tables serve and, if asked, sums their values.
  void serve(const cuda::Chunk& chunk, bool with_values) const;

 private:
  struct Uploaded {
    int body;
    math::TableView view;
    std::int64_t first, end;  // the targets that it may serve
  };

  std::size_t lay_out(const MeridianTables& tables, std::size_t chunk_targets, cuda::Chunk& chunk,
                      std::byte* base);

  cuda::Memory memory_{cuda::Memory::Place::kDevice};
  std::vector<Uploaded> uploaded_;
  std::span<const int> paired_bodies_;
};

}  // namespace s3q::host
