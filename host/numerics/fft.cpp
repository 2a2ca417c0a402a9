#include "host/numerics/fft.hpp"

#include <cmath>

#include "host/numerics/two_double.hpp"
#include "host/support/aligned_buffer.hpp"
#include "host/support/system.hpp"

namespace s3q::host {
namespace {

using Phase = math::Complex<double>;

// Followed by a 0. Empty if the length has a larger prime factor.
std::vector<int> radices_of(int length) {
  std::vector<int> radices;
  for (const int radix : cpu::kFftRadices) {
    for (; length % radix == 0; length /= radix) radices.push_back(radix);
  }
  radices.push_back(0);
  return length == 1 ? radices : std::vector<int>();
}

// exp(2πij / count). The nearest quarter turn is taken out exactly, and the rounding of the angle that is
// left is made up to first order.
Phase root_of_unity(std::int64_t j, std::int64_t count) {
  const std::int64_t quarters = (8 * j + count) / (2 * count);
  const TwoDouble angle =
      kPrecisePi * static_cast<double>(4 * j - quarters * count) / static_cast<double>(2 * count);
  Phase phase = math::unit_phase(angle.high) * Phase{1, angle.low};
  for (std::int64_t turn = 0; turn < quarters; ++turn) phase = {0 - phase.im, phase.re};
  return phase;
}

std::vector<Phase> conjugate_roots(int count, int first_few) {
  std::vector<Phase> roots(first_few);
  for (int j = 0; j < first_few; ++j) roots[j] = conj(root_of_unity(j, count));
  return roots;
}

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

std::vector<Phase> equispaced_phases(int count) {
  std::vector<Phase> phases(count);
  for (int j = 0; j < count; ++j) phases[j] = root_of_unity(j, count);
  return phases;
}

FftPlan::FftPlan(int length)
    : stages_(cpu_stages().fft),
      length_(length),
      padded_(radices_of(length).empty() ? fast_length(2 * length - 1) : length),
      radices_(radices_of(padded_)),
      roots_(conjugate_roots(padded_, padded_)) {
  if (padded_ != length_) add_convolution();
}

// The conjugate chirp is even, so the transform of each of its two parts is real.
void FftPlan::add_convolution() {
  const std::int64_t period = 2 * std::int64_t{length_};
  std::vector<Phase> wrapped(padded_);
  for (std::int64_t j = 0; j < length_; ++j) {
    chirp_.push_back(conj(root_of_unity(j * j % period, period)));
    wrapped[j] = wrapped[(padded_ - j) % padded_] = conj(chirp_.back());
  }
  const ColumnFft parts(padded_, 1, 2);
  std::vector<double> modes(parts.mode_count());
  parts.to_modes(reinterpret_cast<const double*>(wrapped.data()), modes.data());
  for (std::int64_t k = 0; k < padded_; ++k) {
    const double* mode = &modes[4 * std::min(k, padded_ - k)];
    filter_.push_back({mode[0] / padded_, mode[1] / padded_});
  }
}

void FftPlan::run(void (*cpu::FftStages::*stage)(const cpu::FftTask&), cpu::FftTask task) const {
  constexpr std::size_t kNumbersOfElement = std::size_t{2} * cpu::kMaxPackWidth;
  constexpr int kLongestOnStack = 128;
  task.inner = {.length = length_,
                .padded = padded_,
                .radices = radices_.data(),
                .roots = roots_.data(),
                .chirp = chirp_.empty() ? nullptr : chirp_.data(),
                .filter = filter_.data()};
  const auto run_in = [&](double* scratch) {
    task.scratch = scratch;
    (stages_->*stage)(task);
  };
  if (padded_ > kLongestOnStack) return run_in(AlignedBuffer(kNumbersOfElement * padded_).data());
  alignas(64) double scratch[kNumbersOfElement * kLongestOnStack];
  run_in(scratch);
}

ColumnFft::ColumnFft(int length, int channels, int columns)
    : length_(length),
      channels_(channels),
      columns_(columns),
      plan_(length % 2 == 0 ? length / 2 : length),
      turns_(conjugate_roots(length, length % 2 == 0 ? length / 2 + 1 : 0)) {}

cpu::FftTask ColumnFft::task(const double* input, double* output) const {
  return {.inner = {},
          .turns = turns_.empty() ? nullptr : turns_.data(),
          .length = length_,
          .channels = channels_,
          .columns = columns_,
          .input = input,
          .output = output,
          .scratch = nullptr};
}

void ColumnFft::to_modes(const double* samples, double* modes) const {
  plan_.run(&cpu::FftStages::to_modes, task(samples, modes));
}

void ColumnFft::to_samples(const double* modes, double* samples) const {
  plan_.run(&cpu::FftStages::to_samples, task(modes, samples));
}

void EvenColumnFft::to_modes(const double* samples, double* modes) const {
  plan_.run(&cpu::FftStages::even_to_modes, {.inner = {},
                                             .turns = nullptr,
                                             .length = length_,
                                             .channels = 1,
                                             .columns = columns_,
                                             .input = samples,
                                             .output = modes,
                                             .scratch = nullptr});
}

}  // namespace s3q::host
