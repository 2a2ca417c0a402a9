#include "kernels/cpu/fft.hpp"

#include <fftw3.h>

#include <array>
#include <mutex>
#include <new>
#include <vector>

namespace s3q::cpu {

namespace {

// The caller may be planning too.
void share_the_planner() {
  static std::once_flag once;
  std::call_once(once, fftw_make_planner_thread_safe);
}

// FFTW's lock must be in place before a caller's thread starts a plan, or that would release it unheld.
[[maybe_unused]] const bool kSharedOnLoading = (share_the_planner(), true);

std::shared_ptr<void> owned(fftw_plan plan) {
  if (plan == nullptr) throw std::bad_alloc();
  return {plan, fftw_destroy_plan};
}

fftw_complex* as_complex(double* pairs) { return reinterpret_cast<fftw_complex*>(pairs); }

}  // namespace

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
  share_the_planner();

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
  plan_ = owned(plan);
}

void ColumnFft::to_modes(double* samples, double* modes) const {
  fftw_execute_split_dft_r2c(static_cast<fftw_plan>(plan_.get()), samples, modes, modes + columns_);
}

void ColumnFft::to_samples(double* modes, double* samples) const {
  fftw_execute_split_dft_c2r(static_cast<fftw_plan>(plan_.get()), modes, modes + columns_, samples);
}

EvenColumnFft::EvenColumnFft(int length, int columns) {
  share_the_planner();
  const std::size_t count = static_cast<std::size_t>(length) * columns;
  const std::unique_ptr<double, void (*)(void*)> arrays(fftw_alloc_real(2 * count), fftw_free);
  if (!arrays) throw std::bad_alloc();
  const fftw_iodim along{length, columns / 2, columns / 2};
  const fftw_iodim across{columns / 2, 1, 1};
  plan_ = owned(fftw_plan_guru_dft(1, &along, 1, &across, as_complex(arrays.get()),
                                   as_complex(arrays.get() + count), FFTW_FORWARD,
                                   FFTW_ESTIMATE | FFTW_DESTROY_INPUT));
}

void EvenColumnFft::to_modes(double* samples, double* modes) const {
  fftw_execute_dft(static_cast<fftw_plan>(plan_.get()), as_complex(samples), as_complex(modes));
}

}  // namespace s3q::cpu
