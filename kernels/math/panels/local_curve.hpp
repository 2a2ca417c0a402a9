// A short stretch of the generating curve as a polynomial, and Newton's method on it. The curve is
// Z = height + i radius, so R_λ² = |Z - X|² and a polar root is a complex t with Z(t) = X.
#pragma once

#include "kernels/math/numbers/numbers.hpp"

namespace s3q::math {

constexpr int kMaxCurveDegree = 24;
constexpr int kNewtonSteps = 16;  // past which a root counts as lost

// Z(t) - Z(0) = Σ coefficient[j] t^(j+1).
struct LocalCurve {
  int degree;
  double bend;  // Σ j |a_j| / |a_1| over j > 1, which bounds how far Z' varies on the unit disc
  Complex<double> coefficient[kMaxCurveDegree];
};

// Z(t) - Z(0).
S3Q_INLINE Point offset_at(const LocalCurve& curve, double t) {
  Point sum{0.0, 0.0};
  for (int j = curve.degree - 1; j >= 0; --j) sum = (sum + curve.coefficient[j]) * t;
  return sum;
}

struct LocalRoot {
  Complex<double> t;
  Complex<double> slope;  // Z'(t)
  bool converged;
};

// Solves Z(t) - Z(0) = offset. If asked, leaves the coefficients of (Z(t) - Z(t₀)) / (t - t₀) in
// `quotient`: that divided difference has full relative accuracy even where t is next to t₀.
template <bool KeepQuotient>
S3Q_INLINE LocalRoot newton_on_curve(const LocalCurve& curve, const Point& offset, Complex<double> t,
                                     Complex<double>* quotient, int most_steps = kNewtonSteps) {
  // A step leaves an error of about bend · step² in the root. The quotient belongs to the last iterate but
  // one, and errs by bend · step.
  constexpr double kSettledRoot = 1e-18, kSettledQuotient = 4e-15;
  Complex<double> slope{0.0, 0.0};
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    Complex<double> term{0.0, 0.0};
    slope = term;
    for (int j = curve.degree - 1; j >= 0; --j) {
      term = term * t + curve.coefficient[j];
      slope = slope * t + term;
      if constexpr (KeepQuotient) quotient[j] = term;
    }
    const Complex<double> step = (term * t - offset) / slope;
    t = t - step;
    if (norm(step) * curve.bend * (KeepQuotient ? curve.bend : 1) <
        (KeepQuotient ? square(kSettledQuotient) : kSettledRoot))
      return {t, slope, true};
  }
  return {t, slope, false};
}

S3Q_INLINE Complex<double> linear_guess(const LocalCurve& curve, const Point& offset) {
  return offset / curve.coefficient[0];
}

}  // namespace s3q::math
