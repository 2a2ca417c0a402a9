// A thread for each target.
#include "kernels/cuda/launch.cuh"

namespace s3q::cuda {
namespace {

__device__ __forceinline__ std::int64_t long_thread_index() {
  return static_cast<std::int64_t>(blockIdx.x) * kBlockThreads + threadIdx.x;
}

int blocks_for(std::int64_t threads) {
  return static_cast<int>((threads + kBlockThreads - 1) / kBlockThreads);
}

S3Q_KERNEL void normalize_kernel(const double* vectors, std::int64_t count, double* units) {
  const std::int64_t i = long_thread_index();
  if (i < count) math::normalize(vectors + 3 * i, units + 3 * i);
}

S3Q_KERNEL void read_out_kernel(math::Readout readout, const double* sums, const double* normals,
                                std::int64_t count, double* result) {
  const std::int64_t i = long_thread_index();
  if (i < count)
    readout(sums + i * readout.channels, readout.along_normal ? normals + 3 * i : nullptr,
            result + i * readout.result_channels());
}

}  // namespace

void normalize(const double* vectors, std::int64_t count, double* units, cudaStream_t stream) {
  launch_blocks(normalize_kernel, blocks_for(count), stream, vectors, count, units);
}

void read_out(math::Readout readout, const double* sums, const double* normals, std::int64_t count,
              double* result, cudaStream_t stream) {
  launch_blocks(read_out_kernel, blocks_for(count), stream, readout, sums, normals, count, result);
}

}  // namespace s3q::cuda
