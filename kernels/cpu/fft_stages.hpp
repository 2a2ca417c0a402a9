// Fourier transforms of many short columns at once. The lanes of a register are columns, so every column
// takes the same scalar algorithm. host/numerics/fft.hpp makes the plans.
#pragma once

#include "kernels/math/numbers/numbers.hpp"

namespace s3q::cpu {

// A complex transform, Σ_j x_j exp(-2πi jk / length).
struct ComplexFft {
  int length;
  int padded;  // the length itself if that is a product of the radices, and else that of a convolution
  const int* radices;                  // of `padded`, and then a 0
  const math::Complex<double>* roots;  // exp(-2πi j / padded)
  // For the convolution: exp(-πi j² / length), and the transform of its conjugate over `padded`.
  const math::Complex<double>*chirp, *filter;
};

// In the order in which a plan takes them.
constexpr int kFftRadices[] = {4, 2, 3, 5, 7};

// Each line of the input and the output holds [channel][column], or for complex modes
// [channel][re, im][column].
struct FftTask {
  ComplexFft inner;                    // of half the length if `turns` is set, and else of the whole
  const math::Complex<double>* turns;  // exp(-2πi k / length), for k up to half the length
  int length, channels, columns;
  const double* input;
  double* output;
  double* scratch;  // aligned to 64 bytes, with 2 kMaxPackWidth numbers for each of inner.padded
};

struct FftStages {
  void (*to_modes)(const FftTask& task);
  void (*to_samples)(const FftTask& task);
  void (*even_to_modes)(const FftTask& task);
};

#ifdef S3Q_ISA
namespace S3Q_ISA {
extern const FftStages kFftStages;
}
#endif

}  // namespace s3q::cpu
