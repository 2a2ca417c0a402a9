// In a file of its own, so that a driver that must compile it is soon done.
#include "kernels/cuda/stages.hpp"

namespace s3q::cuda {
namespace {

__global__ void empty_kernel() {}

}  // namespace

// Unlike a launch, this does not wait for the caller's work.
cudaError_t load_a_kernel() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, reinterpret_cast<const void*>(empty_kernel));
}

}  // namespace s3q::cuda
