#include "kernels/cuda/fft.hpp"

#include <cufft.h>

#include <string>

#include "s3q/error.hpp"

namespace s3q::cuda {
namespace {

void check(cufftResult status, const char* action) {
  if (status == CUFFT_SUCCESS) return;
  const std::string cause =
      status == CUFFT_ALLOC_FAILED ? "out of memory" : "status " + std::to_string(status);
  throw Error(ErrorCode::kDeviceFailure, std::string("cuFFT failed to ") + action + ": " + cause);
}

}  // namespace

ColumnFft::ColumnFft(int length, int columns) {
  check(cufftCreate(&plan_), "create a plan");
  try {
    check(cufftSetAutoAllocation(plan_, 0), "leave the work area to the library");
    int modes = length / 2 + 1;  // without both embeddings, cuFFT would ignore the strides
    check(cufftMakePlanMany(plan_, 1, &length, &length, columns, 1, &modes, columns, 1, CUFFT_D2Z, columns,
                            &work_bytes_),
          "make a plan");
  } catch (...) {
    cufftDestroy(plan_);
    throw;
  }
}

ColumnFft::~ColumnFft() { cufftDestroy(plan_); }

// NOLINTNEXTLINE(readability-make-member-function-const): it changes the plan behind the handle
void ColumnFft::to_modes(double* samples, double* modes, void* work, cudaStream_t stream) {
  check(cufftSetStream(plan_, stream), "set the stream");
  if (work_bytes_ > 0) check(cufftSetWorkArea(plan_, work), "set the work area");
  check(cufftExecD2Z(plan_, samples, reinterpret_cast<cufftDoubleComplex*>(modes)),
        "transform the numerators");
}

}  // namespace s3q::cuda
