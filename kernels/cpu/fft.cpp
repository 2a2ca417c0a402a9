#include "kernels/cpu/fft.hpp"

#include <fftw3.h>

#include <array>
#include <mutex>

namespace s3q::cpu {

int fast_length(int count) {
  for (int length = count + count % 2;; length += 2) {
    int rest = length;
    for (const int factor : {2, 3, 5}) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return length;
  }
}

ColumnFft::ColumnFft(Direction direction, int length, int channels, int columns)
    : columns_(columns),
      sample_count_(static_cast<std::size_t>(length) * channels * columns),
      mode_count_(static_cast<std::size_t>(length / 2 + 1) * 2 * channels * columns) {
  static std::once_flag thread_safe;  // the caller may be planning too
  std::call_once(thread_safe, fftw_make_planner_thread_safe);

  const int line = channels * columns;
  fftw_iodim along{length, line, 2 * line};
  std::array<fftw_iodim, 2> across{{{channels, columns, 2 * columns}, {columns, 1, 1}}};
  std::vector<double> samples(sample_count_);
  std::vector<double> modes(mode_count_);
  constexpr unsigned kFlags = FFTW_ESTIMATE | FFTW_UNALIGNED;
  fftw_plan plan = nullptr;
  if (direction == Direction::kToModes) {
    plan = fftw_plan_guru_split_dft_r2c(1, &along, 2, across.data(), samples.data(), modes.data(),
                                        modes.data() + columns, kFlags);
  } else {
    std::swap(along.is, along.os);
    std::swap(across[0].is, across[0].os);
    plan = fftw_plan_guru_split_dft_c2r(1, &along, 2, across.data(), modes.data(), modes.data() + columns,
                                        samples.data(), kFlags);
  }
  if (plan == nullptr) throw std::bad_alloc();
  plan_.reset(plan, fftw_destroy_plan);
}

void ColumnFft::to_modes(double* samples, double* modes) const {
  fftw_execute_split_dft_r2c(static_cast<fftw_plan>(plan_.get()), samples, modes, modes + columns_);
}

void ColumnFft::to_samples(double* modes, double* samples) const {
  fftw_execute_split_dft_c2r(static_cast<fftw_plan>(plan_.get()), modes, modes + columns_, samples);
}

}  // namespace s3q::cpu
