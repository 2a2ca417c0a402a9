// The library's own Fourier transforms. They share no state with anything else in the process.
#pragma once

#include <cstddef>
#include <vector>

#include "kernels/cpu/fft_stages.hpp"

namespace s3q::host {

// The smallest even length from `count` on that has only the factors 2, 3 and 5.
int fast_length(int count);

// exp(2πij / count) for each j.
std::vector<math::Complex<double>> equispaced_phases(int count);

// The factors and the tables of one complex transform.
class FftPlan {
 public:
  explicit FftPlan(int length);

  // Fills in the task's transform and its scratch, and runs one of the stages on it.
  void run(void (*cpu::FftStages::*stage)(const cpu::FftTask&), cpu::FftTask task) const;

 private:
  void add_convolution();

  const cpu::FftStages* stages_;
  int length_, padded_;
  std::vector<int> radices_;
  std::vector<math::Complex<double>> roots_, chirp_, filter_;
};

// Real transforms of many columns at once, of any length. Samples are [azimuth][channel][column], and modes
// [mode][channel][re, im][column] for the modes up to length / 2. Neither direction normalizes.
// Threads may share one.
class ColumnFft {
 public:
  ColumnFft(int length, int channels, int columns);

  void to_modes(const double* samples, double* modes) const;
  void to_samples(const double* modes, double* samples) const;

  std::size_t sample_count() const { return line() * length_; }
  std::size_t mode_count() const { return 2 * line() * (length_ / 2 + 1); }

 private:
  std::size_t line() const { return static_cast<std::size_t>(channels_) * columns_; }
  cpu::FftTask task(const double* input, double* output) const;

  int length_, channels_, columns_;
  FftPlan plan_;
  std::vector<math::Complex<double>> turns_;  // empty for an odd length
};

// The same for samples that are even in the azimuth, whose modes are real and come as [mode][column]. The
// length is a fast one, the columns are a multiple of cpu::kMaxPackWidth, and both arrays are aligned to 64
// bytes and as long as the samples.
class EvenColumnFft {
 public:
  EvenColumnFft(int length, int columns) : length_(length), columns_(columns), plan_(length) {}
  void to_modes(const double* samples, double* modes) const;

 private:
  int length_, columns_;
  FftPlan plan_;
};

}  // namespace s3q::host
