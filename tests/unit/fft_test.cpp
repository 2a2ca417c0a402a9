// The transforms on each instruction set, against the plain DFT in extended precision.
#include "host/numerics/fft.hpp"

#include <algorithm>
#include <numbers>

#include "host/support/aligned_buffer.hpp"
#include "tests/support/backends.hpp"

namespace s3q::testing {
namespace {

using Fft = OnEachBackend;
INSTANTIATE_TEST_SUITE_P(, Fft, ::testing::ValuesIn(system_info().instruction_sets),
                         [](const auto& test) { return test.param; });

std::complex<long double> plain_mode(const double* samples, std::int64_t stride, int length, std::int64_t k) {
  std::complex<long double> sum = 0;
  for (int j = 0; j < length; ++j) {
    sum += std::polar(1.0L, -2 * std::numbers::pi_v<long double> * (j * k % length) / length) *
           static_cast<long double>(samples[j * stride]);
  }
  return sum;
}

Values random_values(std::size_t count) {
  Random random(count);
  Values values(count);
  for (double& value : values) value = uniform(random, -1, 1);
  return values;
}

// Random samples have modes of about √length.
double allowed_error(int length) { return 8 * math::kEpsilon * std::sqrt(length); }

void expect_plain_dft(int length, int channels, int columns, int mode_step) {
  const host::ColumnFft fft(length, channels, columns);
  const std::int64_t line = channels * columns;
  const Values samples = random_values(fft.sample_count());
  Values modes(fft.mode_count(), NAN);
  fft.to_modes(samples.data(), modes.data());
  for (int k = length / 2; k >= 0; k -= mode_step) {
    for (std::int64_t i = 0; i < line; ++i) {
      const double* found = &modes[2 * (k * line + i / columns * columns) + i % columns];
      ASSERT_LE(std::abs(plain_mode(&samples[i], line, length, k) -
                         std::complex<long double>(found[0], found[columns])),
                allowed_error(length))
          << "length " << length << ", mode " << k;
    }
  }
  modes[columns] = 7;  // the first mode has no imaginary part, so the inverse must not read one
  Values again(samples.size(), NAN);
  fft.to_samples(modes.data(), again.data());
  for (double& value : again) value /= length;
  EXPECT_LE(largest_difference(again, samples), 16 * math::kEpsilon) << length;
}

TEST_P(Fft, OfEveryShortLengthIsThePlainDft) {
  for (int length = 1; length <= 70; ++length) expect_plain_dft(length, 1 + length % 2, 1 + length % 11, 1);
}

TEST_P(Fft, OfLongAndPrimeLengthsIsThePlainDft) {
  for (const int length : {343, 1024, 2 * 1009, 4093, 65521}) expect_plain_dft(length, 1, 2, 1 + length / 7);
}

TEST_P(Fft, OfEvenSamplesIsThePlainDft) {
  constexpr std::int64_t kColumns = 32;
  for (const int length : {2, 4, 6, 30, 64, 150}) {
    const Values half = random_values(length * kColumns);
    const host::AlignedBuffer samples(half.size()), modes(half.size());
    for (std::int64_t j = 0; j < length; ++j)
      std::copy_n(&half[std::min(j, length - j) * kColumns], kColumns, samples.data() + j * kColumns);
    host::EvenColumnFft(length, kColumns).to_modes(samples.data(), modes.data());
    for (std::int64_t i = 0; i < (length / 2 + 1) * kColumns; ++i) {
      ASSERT_NEAR(modes.data()[i],
                  plain_mode(samples.data() + i % kColumns, kColumns, length, i / kColumns).real(),
                  allowed_error(length));
    }
  }
}

}  // namespace
}  // namespace s3q::testing
