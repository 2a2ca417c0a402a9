// Stage 3, and all else that needs the device-wide algorithms of CUB or Thrust, which are slow to compile.
#include <thrust/execution_policy.h>
#include <thrust/find.h>
#include <thrust/iterator/permutation_iterator.h>

#include <algorithm>
#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_scan.cuh>

#include "kernels/cuda/launch.cuh"
#include "kernels/cuda/sort_key.hpp"
#include "s3q/error.hpp"

namespace s3q::cuda {
namespace {

struct IsPastLimit {
  double limit;
  __host__ __device__ bool operator()(double coordinate) const { return !(math::abs(coordinate) <= limit); }
};

// With no scratch, both only measure what they need.
void sort_by_key(const Chunk& chunk, std::size_t& bytes, int bits) {
  check(cub::DeviceRadixSort::SortPairs(chunk.scratch, bytes, chunk.keys, chunk.sorted_keys, chunk.identity,
                                        chunk.order, chunk.count, 0, bits, chunk.stream),
        "sort the targets");
}

void total_pairs(const Chunk& chunk, std::size_t& bytes) {
  check(cub::DeviceScan::InclusiveSum(chunk.scratch, bytes,
                                      thrust::make_permutation_iterator(chunk.pair_counts, chunk.order),
                                      chunk.pair_ends, chunk.count, chunk.stream),
        "count the near pairs");
}

}  // namespace

std::int64_t find_bad_coordinate(const double* points, std::int64_t count, double limit,
                                 cudaStream_t stream) {
  try {
    return thrust::find_if(thrust::cuda::par.on(stream), points, points + count, IsPastLimit{limit}) - points;
  } catch (const std::exception& error) {
    forget_last_error();
    throw Error(ErrorCode::kDeviceFailure, std::string("CUDA failed to check the targets: ") + error.what());
  }
}

std::size_t sort_scratch_bytes(int targets) {
  Chunk chunk{};
  chunk.count = targets;
  std::size_t sort_bytes = 0;
  std::size_t scan_bytes = 0;
  sort_by_key(chunk, sort_bytes, kBitsPerWord);
  total_pairs(chunk, scan_bytes);
  return std::max(sort_bytes, scan_bytes);
}

void sort_by_cell(const Chunk& chunk, int cell_count) {
  std::size_t bytes = chunk.scratch_bytes;
  sort_by_key(chunk, bytes, kBitsPerWord - __builtin_clz(cell_count));
}

void sort_targets(const Chunk& chunk) {
  std::size_t bytes = chunk.scratch_bytes;
  sort_by_key(chunk, bytes, kBitsPerWord - __builtin_clz(far_key(chunk.view.body_count)));
  bytes = chunk.scratch_bytes;
  total_pairs(chunk, bytes);
}

}  // namespace s3q::cuda
