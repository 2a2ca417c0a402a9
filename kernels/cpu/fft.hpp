// The only file that knows FFTW.
#pragma once

#include <cstddef>
#include <memory>

namespace s3q::cpu {

// The smallest length from `count` on that both FFTW and cuFFT are fast at.
int fast_length(int count);

// Real transforms of many columns at once. Samples are [azimuth][channel][column], and modes
// [mode][channel][re, im][column] for the modes up to length / 2. Neither direction normalizes.
// Threads may share one, and its results do not depend on timing.
class ColumnFft {
 public:
  enum class Direction { kToModes, kToSamples };

  ColumnFft(Direction direction, int length, int channels, int columns);

  // Both may overwrite their input.
  void to_modes(double* samples, double* modes) const;
  void to_samples(double* modes, double* samples) const;

  std::size_t sample_count() const { return sample_count_; }
  std::size_t mode_count() const { return mode_count_; }

 private:
  std::shared_ptr<void> plan_;
  int columns_;
  std::size_t sample_count_, mode_count_;
};

// The same for samples that are even in the azimuth, whose modes are real and come as
// [mode][channel][column]. Two columns then make one complex transform with nothing to untangle, which FFTW
// runs in SIMD. The number of columns is even, and both arrays are aligned to 64 bytes and as long as the
// samples.
class EvenColumnFft {
 public:
  EvenColumnFft(int length, int columns);
  void to_modes(double* samples, double* modes) const;

 private:
  std::shared_ptr<void> plan_;
};

}  // namespace s3q::cpu
