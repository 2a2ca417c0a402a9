#pragma once

#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/stages.hpp"

namespace s3q::cuda {

constexpr int kBlockThreads = 128;
// Four such blocks on a multiprocessor leave each thread 128 registers.
constexpr int kBlocksPerProcessor = 4;
#define S3Q_KERNEL __global__ __launch_bounds__(kBlockThreads, kBlocksPerProcessor)

__device__ __forceinline__ int thread_index() {
  return static_cast<int>(blockIdx.x * kBlockThreads + threadIdx.x);
}

template <class... Parameters, class... Arguments>
void launch_blocks(void (*kernel)(Parameters...), int blocks, cudaStream_t stream,
                   const Arguments&... arguments) {
  if (blocks == 0) return;
  kernel<<<blocks, kBlockThreads, 0, stream>>>(arguments...);
  check(cudaGetLastError(), "launch a kernel");
}

template <class... Parameters, class... Arguments>
void launch(void (*kernel)(Parameters...), int threads, cudaStream_t stream, const Arguments&... arguments) {
  launch_blocks(kernel, (threads + kBlockThreads - 1) / kBlockThreads, stream, arguments...);
}

__device__ __forceinline__ std::uint32_t& near_word(const Chunk& chunk, int target, std::int64_t patch) {
  return chunk.near_bits[patch / kBitsPerWord * chunk.count + target];
}

__device__ __forceinline__ std::uint32_t bit_of(std::int64_t index) { return 1U << (index % kBitsPerWord); }

// Where the bits of a body's patches start.
__device__ __forceinline__ std::int64_t first_bit(const Chunk& chunk, const math::BodyRecord& body) {
  return chunk.bodies != nullptr ? 0 : body.first_patch;
}

__device__ __forceinline__ bool was_classified_near(const Chunk& chunk, int target, std::int64_t patch) {
  return (near_word(chunk, target, patch) & bit_of(patch)) != 0;
}

__device__ __forceinline__ std::uint32_t& tabulated_word(const Chunk& chunk, int target, int body) {
  const std::int64_t word = chunk.bodies != nullptr ? 0 : body / kBitsPerWord;
  return chunk.tabulated.bits[word * chunk.count + target];
}

// Whether the direct route must leave a target and a body alone.
__device__ __forceinline__ bool is_served(const Chunk& chunk, int target, int body) {
  return chunk.served_elsewhere.holds(chunk.view.bodies[body], chunk.first_target + target) ||
         (chunk.tabulated.words > 0 && (tabulated_word(chunk, target, body) & bit_of(body)) != 0);
}

__device__ __forceinline__ math::Channels<double, 3> target_point(const Chunk& chunk, int target) {
  const double* point = chunk.points + 3 * static_cast<std::int64_t>(target);
  return {point[0], point[1], point[2]};
}

}  // namespace s3q::cuda
