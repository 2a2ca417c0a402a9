// The polar singularity swap. On a panel next to the root t₀, write Z(t) - X = (t - t₀) g(t). A ring
// integral is then smooth functions times 1, log|t - t₀|, 1/(t - t₀), 1/(t - t₀)² and their
// conjugates, and each gets a product rule. The moments are the paper's ν, taken in partial
// fractions and in the Legendre basis, where no weight grows as the target nears the surface.
#pragma once

#include "kernels/math/panels/panel.hpp"

namespace s3q::math {

struct PolarMoments {
  Complex<double> quotient[kMaxCurveDegree];   // g
  Complex<double> cauchy[kMaxPanelOrder + 1];  // q_j = ∫ P_j(t) / (t - t₀) dt
  Complex<double> root;                        // t₀; NaN if Newton's method failed
  Complex<double> first_double_pole;           // ∫ dt / (t - t₀)²
  double first_logarithm;                      // ∫ log|t - t₀|² dt
  int degree;                                  // of the curve
  unsigned route;
};

S3Q_INLINE void cauchy_forward(const Complex<double>& root, int order, Complex<double>* q) {
  Complex<double> lower = q[0];
  Complex<double> current = root * lower + Complex<double>{2.0, 0.0};
  q[1] = current;
  for (int j = 1; j < order; ++j) {
    const double share = j / (j + 1.0);
    const Complex<double> higher = root * (1 + share) * current - lower * share;
    q[j + 1] = higher;
    lower = current;
    current = higher;
  }
}

// Miller's algorithm, for a root at the given Bernstein radius.
S3Q_INLINE void cauchy_backward(const Complex<double>& root, double radius, int order, Complex<double>* q) {
  constexpr double kHalfDigits = 18.5;  // the starting error falls as radius^-2j; this is -log(ε) / 2
  Complex<double> higher{0.0, 0.0};
  Complex<double> current{1.0, 0.0};
  for (int j = order + 1 + static_cast<int>(kHalfDigits / log(radius)); j > 0; --j) {
    if (j <= order) q[j] = current;
    const double share = 1 + 1.0 / j;
    const Complex<double> lower = root * (1 + share) * current - higher * share;
    higher = current;
    current = lower;
  }
  const Complex<double> scale = (root * q[0] + Complex<double>{2.0, 0.0}) / q[1];
  for (int j = 1; j <= order; ++j) q[j] = q[j] * scale;
}

// g(±1).
S3Q_INLINE Complex<double> quotient_at_edge(const Complex<double>* quotient, int degree, double edge) {
  Complex<double> value{0.0, 0.0};
  for (int j = degree - 1; j >= 0; --j) value = value * edge + quotient[j];
  return value;
}

// Starts from the target's own root if that agrees with the tangent's. On a thin body, or across a corner, it
// may belong to another part of the curve.
S3Q_INLINE LocalRoot root_by_panel(const PanelGeometry& panel, const NearTarget& target, int newton_steps,
                                   Complex<double>* quotient) {
  constexpr double kAgreement = 0.5;
  const Point offset = difference(target.meridian, panel.centre);
  const Complex<double> linear = linear_guess(panel.curve, offset);
  Complex<double> guess =
      Complex<double>{target.root.re - panel.theta, target.root.im} * (1 / panel.half_angle);
  if (!(norm(guess - linear) < square(kAgreement))) guess = linear;
  return newton_on_curve<true>(panel.curve, offset, guess, quotient, newton_steps);
}

struct SwapLimits {
  double forward_radius;  // the Bernstein radius up to which the forward recurrence keeps the tolerance
  int newton_steps;
};

S3Q_INLINE void polar_moments(const PanelGeometry& panel, const NearTarget& target, int order,
                              SwapLimits limits, PolarMoments& moments) {
  const LocalRoot root = root_by_panel(panel, target, limits.newton_steps, moments.quotient);
  // ±1 - t₀ come from the edges' own positions. Two panels that meet under the target then agree on
  // where it is, which the difference from a rounded t₀ would not give.
  const int degree = moments.degree = panel.curve.degree;
  const Complex<double> to_start =
      difference(panel.start, target.meridian) / quotient_at_edge(moments.quotient, degree, -1.0);
  const Complex<double> to_end =
      difference(panel.end, target.meridian) / quotient_at_edge(moments.quotient, degree, 1.0);
  const double log_start = log(norm(to_start));
  const double log_end = log(norm(to_end));
  const Complex<double> turn = to_end * conj(to_start);
  const double angle = atan2(turn.im, turn.re);

  moments.root = {root.converged ? root.t.re : NAN, log_start < log_end ? -to_start.im : -to_end.im};
  moments.first_double_pole = reciprocal(to_start) - reciprocal(to_end);
  moments.first_logarithm = to_end.re * log_end - to_start.re * log_start + 2 * moments.root.im * angle - 4;
  moments.cauchy[0] = {0.5 * (log_end - log_start), angle};

  const double semi_axis = 0.5 * (modulus(to_start) + modulus(to_end));
  if (2 * semi_axis > limits.forward_radius + 1 / limits.forward_radius) {
    cauchy_backward(moments.root, semi_axis + sqrt(square(semi_axis) - 1), order, moments.cauchy);
    moments.route = kPolarBackwardRoute;
  } else {
    cauchy_forward(moments.root, order, moments.cauchy);
    moments.route = kPolarForwardRoute;
  }
}

// What stands in for each singular factor at a node: its product-rule weight over the Gauss weight.
// That is the factor's Legendre series, cut off at the panel's order.
template <class T>
struct SwappedFactors {
  T logarithm;             // log|t - t₀|²
  Complex<T> pole;         // 1 / (t - t₀)
  Complex<T> double_pole;  // 1 / (t - t₀)²
};

template <class T>
S3Q_INLINE SwappedFactors<T> swapped_factors(const PanelRule& rule, const PolarMoments& moments, int node) {
  const Complex<double>* q = moments.cauchy;
  // The moments of the double pole are dq_j/dt₀, and obey q'_{j+1} = q'_{j-1} + (2j + 1) q_j.
  Complex<double> lower = moments.first_double_pole;
  Complex<double> current = q[0] + moments.root * lower;
  SwappedFactors<T> sum{T(0.5 * moments.first_logarithm), broadcast<T>(q[0] * 0.5),
                        broadcast<T>(lower * 0.5)};
  for (int j = 1; j < rule.order; ++j) {
    const T legendre = load<T>(rule.legendre[j] + node);
    const Complex<double> term = q[j] * (j + 0.5);
    sum.logarithm += legendre * (q[j - 1].re - q[j + 1].re);
    sum.pole = sum.pole + broadcast<T>(term) * legendre;
    sum.double_pole = sum.double_pole + broadcast<T>(current * (j + 0.5)) * legendre;
    const Complex<double> higher = lower + term * 2.0;
    lower = current;
    current = higher;
  }
  return sum;
}

template <class T>
struct SwappedRing {
  Poles<T> poles;
  T log_complement;  // log(gap² / R(π)²)
};

// Each of the Poles is a smooth function times 1 / w, conj(w) / w or conj(w) / w², where
//   w = dz + i dr = (t - t₀) g,   conj(w) = (t - t₀ + i · lift) conj(g),   lift = 2 Im t₀.
// So only the powers of t - t₀ need their stand-ins. With the tangent τ = -n_r + i n_z,
//   1 / w = (dz - i dr) / gap²                 gives  z and r,
//   Im(τ / w) = h / gap²                       is the flux,
//   conj(w) / w = (dz - i dr)² / gap²          is 2 zz - 1 - 2i rz,
//   conj(w) / w² = (dz - i dr)³ / gap⁴         is 4 zzz - 3z + i (r - 4 zzr),
// and the product of the middle two is (τ conj(w) / w² - conj(τ) / w) / 2i.
template <class T>
S3Q_INLINE SwappedRing<T> swap_ring(const PanelRule& rule, const PolarMoments& moments, int node,
                                    const Ring<T>& ring, const T& inverse_farthest) {
  const T t = load<T>(rule.node + node);
  Complex<T> quotient{T(0.0), T(0.0)};
  for (int j = moments.degree - 1; j >= 0; --j) quotient = quotient * t + broadcast<T>(moments.quotient[j]);
  const SwappedFactors<T> swapped = swapped_factors<T>(rule, moments, node);

  const Complex<T> inverse = reciprocal(quotient);
  const Complex<T> turn = conj(quotient) * inverse;
  const T lift(2 * moments.root.im);
  const Complex<T> over_w = swapped.pole * inverse;
  const Complex<T> direction = turn * Complex<T>{1.0 - lift * swapped.pole.im, lift * swapped.pole.re};
  const Complex<T> direction_over_w =
      turn * inverse *
      (swapped.pole + Complex<T>{-lift * swapped.double_pole.im, lift * swapped.double_pole.re});

  const Complex<T> tangent{-ring.normal_r, ring.normal_z};
  const Complex<T> twice_i_flux_direction = tangent * direction_over_w - conj(tangent) * over_w;
  // Filled in one piece, so that the compiler drops those that a kernel does not read.
  const T z = over_w.re;
  const T r = -over_w.im;
  const T flux = (tangent * over_w).im;
  const T zz = 0.5 + 0.5 * direction.re;
  const T rz = -0.5 * direction.im;
  const T flux_zz = 0.5 * flux + 0.25 * twice_i_flux_direction.im;
  const T flux_rz = 0.25 * twice_i_flux_direction.re;
  const T zzr = 0.25 * (r - direction_over_w.im);
  const T zzz = 0.75 * z + 0.25 * direction_over_w.re;
  return {{flux, zz, rz, flux_zz, flux_rz, r, z, zzr, zzz},
          swapped.logarithm + log(norm(quotient) * square(inverse_farthest))};
}

}  // namespace s3q::math
