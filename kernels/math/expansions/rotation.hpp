// Turns an expansion so that a given direction becomes its z axis, and back.
//
// A turn about z multiplies c_nm by a phase, and exchanging x with z is a fixed matrix for each degree. Two
// of each make any rotation (Dehnen, Comput. Astrophys. Cosmol. 1, 1, 2014). The exchange is √2 or 2 times
// Wigner's d(π/2), and by parity it takes the real part of c_nm to that of c_nk if n + m + k is even, and the
// imaginary part otherwise.
#pragma once

#include "kernels/math/expansions/harmonics.hpp"

namespace s3q::math {

// Working memory, with the numbers of neighbouring lanes or threads side by side.
template <class T, int Stride>
struct Scratch {
  double* data;

  S3Q_INLINE double* at(std::int64_t i) const { return data + i * Stride; }
  S3Q_INLINE Scratch from(int i) const { return {at(i)}; }
  S3Q_INLINE T operator[](int i) const { return load<T>(at(i)); }
  S3Q_INLINE void set(int i, const T& value) const { store(at(i), value); }

  S3Q_INLINE Complex<T> pair(int i) const { return {(*this)[2 * i], (*this)[2 * i + 1]}; }
  S3Q_INLINE void set_pair(int i, const Complex<T>& value) const {
    set(2 * i, value.re);
    set(2 * i + 1, value.im);
  }

  template <int Parts>
  S3Q_INLINE Channels<T, Parts> field(int i) const {
    Channels<T, Parts> value;
    S3Q_UNROLL
    for (int part = 0; part < Parts; ++part) value[part] = (*this)[Parts * i + part];
    return value;
  }

  template <int Parts>
  S3Q_INLINE void set_field(int i, const Channels<T, Parts>& value) const {
    S3Q_UNROLL
    for (int part = 0; part < Parts; ++part) set(Parts * i + part, value[part]);
  }
};

// A matrix that all lanes share.
struct SharedMatrix {
  const double* entries;
  int rows, columns, column_stride;
};

// Both vectors have their entries `Step` apart.
template <int Step, class T, int Stride>
S3Q_INLINE void multiply(const SharedMatrix& matrix, Scratch<T, Stride> in, Scratch<T, Stride> out) {
  for (int first = 0; first < matrix.rows; first += kRowBlock) {
    auto sums = zeros<T, kRowBlock>();
    const double* column = matrix.entries + first;
    for (int j = 0; j < matrix.columns; ++j, column += matrix.column_stride) {
      const T value = in[Step * j];
      S3Q_UNROLL
      for (int i = 0; i < kRowBlock; ++i) sums[i] += value * column[i];
    }
    S3Q_UNROLL
    for (int i = 0; i < kRowBlock; ++i) {
      if (first + i < matrix.rows) out.set(Step * (first + i), sums[i]);
    }
  }
}

// Where a degree's matrix holds the entry that takes m to k.
S3Q_INLINE int swap_index(int n, int k, int m) { return (k % 2 * (n + 1) + m) * (n / 2 + 1) + k / 2; }

template <class T, int Stride>
S3Q_INLINE void swap_axes(const HarmonicsView& harmonics, int n, Scratch<T, Stride> in,
                          Scratch<T, Stride> out) {
  constexpr int kBlocks = 4;
  for (int block = 0; block < kBlocks; ++block) {
    const int half = block / 2;
    const int k = block % 2;
    const int m = (n + k + half) % 2;
    multiply<kBlocks>({harmonics.swaps + harmonics.swap_starts[n] + swap_index(n, k, m), (n + 2 - k) / 2,
                       (n + 2 - m) / 2, 2 * (n / 2 + 1)},
                      in.from(2 * m + half), out.from(2 * k + half));
  }
}

// The first turn brings the direction into the plane x = 0, and the second, after the exchange, onto the x
// axis.
template <class T>
struct Turns {
  Complex<T> first, second;
  T length;
};

// A vector of no length counts as z.
template <class T>
S3Q_INLINE Turns<T> turns_onto_axis(const Channels<T, 3>& vector) {
  constexpr double kVanishing = 1e-280;  // a squared length
  const T across_squared = square(vector[0]) + square(vector[1]);
  const T squared = across_squared + square(vector[2]);
  const auto on_axis = across_squared < T(kVanishing);
  const auto vanishes = squared < T(kVanishing);
  const T across = sqrt(across_squared);
  const T length = sqrt(squared);
  return {
      Complex<T>{select(on_axis, T(1.0), vector[1]), -vector[0]} * (1.0 / select(on_axis, T(1.0), across)),
      Complex<T>{select(vanishes, T(1.0), vector[2]), across} * (1.0 / select(vanishes, T(1.0), length)),
      length};
}

template <class T, int Stride>
class Rotation {
 public:
  // The numbers of scratch that it takes.
  static S3Q_INLINE constexpr int numbers(int order) { return 6 * order; }

  S3Q_INLINE Rotation(const HarmonicsView& harmonics, const Turns<T>& turns, int order,
                      Scratch<T, Stride> scratch)
      : harmonics_(harmonics),
        first_(scratch),
        second_(scratch.from(2 * order)),
        between_(scratch.from(4 * order)) {
    Complex<T> first{T(1.0), T(0.0)};
    Complex<T> second = first;
    for (int m = 0; m < order; ++m, first = first * turns.first, second = second * turns.second) {
      first_.set_pair(m, first);
      second_.set_pair(m, second);
    }
  }

  // Each takes the coefficients of one degree, in place, and scales them.
  S3Q_INLINE void onto_axis(int n, const T& scale, Scratch<T, Stride> degree) const {
    for (int m = 0; m <= n; ++m) degree.set_pair(m, degree.pair(m) * first_.pair(m) * scale);
    swap_axes(harmonics_, n, degree, between_);
    for (int m = 0; m <= n; ++m) between_.set_pair(m, between_.pair(m) * second_.pair(m));
    swap_axes(harmonics_, n, between_, degree);
  }

  S3Q_INLINE void back(int n, const T& scale, Scratch<T, Stride> degree) const {
    swap_axes(harmonics_, n, degree, between_);
    for (int m = 0; m <= n; ++m) between_.set_pair(m, between_.pair(m) * conj(second_.pair(m)));
    swap_axes(harmonics_, n, between_, degree);
    for (int m = 0; m <= n; ++m) degree.set_pair(m, degree.pair(m) * conj(first_.pair(m)) * scale);
  }

 private:
  const HarmonicsView& harmonics_;
  Scratch<T, Stride> first_, second_, between_;
};

}  // namespace s3q::math
