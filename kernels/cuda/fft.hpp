// The only file that knows cuFFT.
#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>

namespace s3q::cuda {

// Real transforms of a fixed number of columns: from [azimuth][column] to complex [mode][column].
class ColumnFft {
 public:
  ColumnFft(int length, int columns);
  ColumnFft(const ColumnFft&) = delete;
  ColumnFft& operator=(const ColumnFft&) = delete;
  ~ColumnFft();

  std::size_t work_bytes() const { return work_bytes_; }
  void to_modes(double* samples, double* modes, void* work, cudaStream_t stream);

 private:
  int plan_ = -1;
  std::size_t work_bytes_ = 0;
};

}  // namespace s3q::cuda
