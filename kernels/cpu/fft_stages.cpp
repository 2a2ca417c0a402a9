// Compiled for each instruction set, under the same rules as stages.cpp.
#include "kernels/cpu/fft_stages.hpp"

#include "kernels/cpu/pack.hpp"

namespace s3q::cpu::S3Q_ISA {
namespace {

using Root = math::Complex<double>;
constexpr int kLanes = math::Pack<S3Q_ARCH>::Batch::size;
using Lanes = double __attribute__((vector_size(kLanes * sizeof(double))));
using Element = math::Complex<Lanes>;

S3Q_INLINE Element times(const Element& a, const Root& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

S3Q_INLINE Element scaled(const Element& a, double scale) { return {a.re * scale, a.im * scale}; }

S3Q_INLINE Element over_i(const Element& a) { return {a.im, -a.re}; }

template <class T>
struct Strided {
  T* data;
  std::int64_t stride;
  S3Q_INLINE T& operator[](std::int64_t i) const { return data[i * stride]; }
};

// The transform of a prime number of elements, or of 4. An odd one pairs the terms j and -j, which share
// their cosine and sine. roots[j] is exp(-2πi j / Radix).
template <int Radix>
S3Q_INLINE void butterfly(Element* x, const Root* roots) {
  if constexpr (Radix == 2) {
    const Element sum = x[0] + x[1];
    x[1] = x[0] - x[1];
    x[0] = sum;
  } else if constexpr (Radix == 4) {
    const Element even[] = {x[0] + x[2], x[0] - x[2]};
    const Element odd[] = {x[1] + x[3], over_i(x[1] - x[3])};
    x[0] = even[0] + odd[0], x[1] = even[1] + odd[1], x[2] = even[0] - odd[0], x[3] = even[1] - odd[1];
  } else {
    constexpr int kPairs = Radix / 2;
    const Element first = x[0];
    Element sums[kPairs], differences[kPairs];
    S3Q_UNROLL
    for (int j = 1; j <= kPairs; ++j) {
      sums[j - 1] = x[j] + x[Radix - j];
      differences[j - 1] = over_i(x[j] - x[Radix - j]);
      x[0] = x[0] + sums[j - 1];
    }
    S3Q_UNROLL
    for (int k = 1; k <= kPairs; ++k) {
      Element by_cosines = first + scaled(sums[0], roots[k].re);
      Element by_sines = scaled(differences[0], roots[k].im);
      S3Q_UNROLL
      for (int j = 2; j <= kPairs; ++j) {
        by_cosines = by_cosines + scaled(sums[j - 1], roots[j * k % Radix].re);
        by_sines = by_sines + scaled(differences[j - 1], roots[j * k % Radix].im);
      }
      x[k] = by_cosines - by_sines;
      x[Radix - k] = by_cosines + by_sines;
    }
  }
}

// One pass of Stockham's decimation in frequency, which leaves the modes in order. The earlier passes have
// split the transform into `count` interleaved ones, and this splits each of them into Radix.
template <int Radix>
void run_pass(const ComplexFft& fft, std::int64_t count, Strided<const Element> from, Strided<Element> to) {
  const std::int64_t apart = fft.padded / Radix;
  Root roots[Radix];
  for (int j = 0; j < Radix; ++j) roots[j] = fft.roots[j * apart];
  for (std::int64_t first = 0; first < apart; first += count) {
    for (std::int64_t which = 0; which < count; ++which) {
      Element x[Radix];
      S3Q_UNROLL
      for (int j = 0; j < Radix; ++j) x[j] = from[first + which + j * apart];
      butterfly<Radix>(x, roots);
      S3Q_UNROLL
      for (int j = 0; j < Radix; ++j)
        to[Radix * first + which + j * count] =
            j == 0 || first == 0 ? x[j] : times(x[j], fft.roots[j * first]);
    }
  }
}

// The two halves of the scratch, which the passes use in turn.
struct Buffers {
  Element *full, *spare;

  S3Q_INLINE explicit Buffers(const FftTask& task)
      : full(reinterpret_cast<Element*>(task.scratch)), spare(full + task.inner.padded) {}

  S3Q_INLINE void swap() {
    Element* const was_full = full;
    full = spare;
    spare = was_full;
  }
};

// Of the padded length. The last pass writes to `result` if that is given, and else to the full buffer.
void run_passes(const ComplexFft& fft, Strided<const Element> from, Buffers& buffers,
                Strided<Element> result = {}) {
  std::int64_t count = 1;
  for (const int* radix = fft.radices; *radix != 0; count *= *radix++) {
    const Strided<Element> to =
        radix[1] == 0 && result.data != nullptr ? result : Strided<Element>{buffers.spare, 1};
    const auto run = *radix == 4   ? run_pass<4>
                     : *radix == 2 ? run_pass<2>
                     : *radix == 3 ? run_pass<3>
                     : *radix == 5 ? run_pass<5>
                                   : run_pass<7>;
    run(fft, count, from, to);
    buffers.swap();
    from = {buffers.full, 1};
  }
}

// Transforms the full buffer. With jk = (j² + k² - (k - j)²) / 2, any length is a convolution between two
// chirps (Bluestein's algorithm). The inverse transform in it is the forward one between two conjugations.
void transform(const ComplexFft& fft, Buffers& buffers) {
  if (fft.chirp == nullptr) return run_passes(fft, {buffers.full, 1}, buffers);
  for (int j = 0; j < fft.padded; ++j)
    buffers.full[j] = j < fft.length ? times(buffers.full[j], fft.chirp[j]) : Element{};
  run_passes(fft, {buffers.full, 1}, buffers);
  for (int k = 0; k < fft.padded; ++k) buffers.full[k] = conj(times(buffers.full[k], fft.filter[k]));
  run_passes(fft, {buffers.full, 1}, buffers);
  for (int k = 0; k < fft.length; ++k) buffers.full[k] = times(conj(buffers.full[k]), fft.chirp[k]);
}

// Up to a register of neighbouring columns in one channel.
class ColumnGroup {
 public:
  S3Q_INLINE ColumnGroup(const FftTask& task, std::int64_t channel, int first)
      : task_(task),
        line_(std::int64_t{task.channels} * task.columns),
        first_sample_(channel * task.columns + first),
        first_mode_(2 * channel * task.columns + first),
        count_(math::min(kLanes, task.columns - first)) {}

  S3Q_INLINE Lanes sample(int j) const { return read(first_sample_ + j * line_); }
  S3Q_INLINE void set_sample(int j, const Lanes& value) const { write(first_sample_ + j * line_, value); }

  // The first mode and the Nyquist mode of real samples are real.
  S3Q_INLINE Element mode(int k) const {
    const std::int64_t at = first_mode_ + 2 * line_ * k;
    return {read(at), k == 0 || 2 * k == task_.length ? Lanes{} : read(at + task_.columns)};
  }

  S3Q_INLINE void set_mode(int k, const Element& value) const {
    const std::int64_t at = first_mode_ + 2 * line_ * k;
    write(at, value.re);
    write(at + task_.columns, k == 0 ? Lanes{} : value.im);
  }

 private:
  S3Q_INLINE Lanes read(std::int64_t at) const {
    Lanes value{};
    if (count_ == kLanes) {
      std::memcpy(&value, task_.input + at, sizeof value);
    } else {
      for (int lane = 0; lane < count_; ++lane) value[lane] = task_.input[at + lane];
    }
    return value;
  }

  S3Q_INLINE void write(std::int64_t at, const Lanes& value) const {
    if (count_ == kLanes) {
      std::memcpy(task_.output + at, &value, sizeof value);
    } else {
      for (int lane = 0; lane < count_; ++lane) task_.output[at + lane] = value[lane];
    }
  }

  const FftTask& task_;
  std::int64_t line_, first_sample_, first_mode_;
  int count_;
};

// An even length takes one transform Z of z_j = x_2j + i x_2j+1. Then Z_k + conj Z_-k and Z_k - conj Z_-k
// are twice the transforms of the even samples and of i times the odd ones.
void group_to_modes(const FftTask& task, const ColumnGroup& group) {
  const int count = task.inner.length;
  Buffers buffers(task);
  for (int j = 0; j < count; ++j) {
    buffers.full[j] = task.turns == nullptr ? Element{group.sample(j), Lanes{}}
                                            : Element{group.sample(2 * j), group.sample(2 * j + 1)};
  }
  transform(task.inner, buffers);
  for (int k = 0; 2 * k <= task.length; ++k) {
    if (task.turns == nullptr) {
      group.set_mode(k, buffers.full[k]);
      continue;
    }
    const Element ahead = buffers.full[k == count ? 0 : k];
    const Element behind = conj(buffers.full[k == 0 ? 0 : count - k]);
    group.set_mode(k, scaled(ahead + behind + times(over_i(ahead - behind), task.turns[k]), 0.5));
  }
}

// The same steps backward, on the conjugates.
void group_to_samples(const FftTask& task, const ColumnGroup& group) {
  const int count = task.inner.length;
  Buffers buffers(task);
  for (int k = 0; k < count; ++k) {
    if (task.turns == nullptr) {
      buffers.full[k] = 2 * k < count ? conj(group.mode(k)) : group.mode(count - k);
      continue;
    }
    const Element ahead = conj(group.mode(k));
    const Element behind = group.mode(count - k);
    buffers.full[k] = ahead + behind + times(over_i(ahead - behind), task.turns[k]);
  }
  transform(task.inner, buffers);
  for (int j = 0; j < count; ++j) {
    group.set_sample(task.turns == nullptr ? j : 2 * j, buffers.full[j].re);
    if (task.turns != nullptr) group.set_sample(2 * j + 1, -buffers.full[j].im);
  }
}

template <auto Transform>
void each_group(const FftTask& task) {
  for (int channel = 0; channel < task.channels; ++channel) {
    for (int first = 0; first < task.columns; first += kLanes)
      Transform(task, ColumnGroup(task, channel, first));
  }
}

// Even samples have real modes, so two registers of columns pass as the two parts of one complex column.
void even_to_modes(const FftTask& task) {
  const int elements = task.channels * task.columns / (2 * kLanes);
  for (int i = 0; i < elements; ++i) {
    Buffers buffers(task);
    run_passes(task.inner, {reinterpret_cast<const Element*>(task.input) + i, elements}, buffers,
               {reinterpret_cast<Element*>(task.output) + i, elements});
  }
}

}  // namespace

constinit const FftStages kFftStages{each_group<group_to_modes>, each_group<group_to_samples>, even_to_modes};

}  // namespace s3q::cpu::S3Q_ISA
