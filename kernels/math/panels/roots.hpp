// The polar root θ₀ of R_λ² that lies closest to a target.
#pragma once

#include "kernels/math/panels/local_curve.hpp"

namespace s3q::math {

template <class T>
struct PolarRoot {
  Complex<T> theta;
  T distance;  // from the surface, to first order in that distance; kHuge if there is no close root
};

// With β = exp(iθ), the curve is Z = ((b + a) β + (b - a) / β) / 2. The larger β is the closer root.
template <class T>
S3Q_INLINE PolarRoot<T> spheroid_root(double across, double along, const Complex<T>& target) {
  const Complex<T> discriminant =
      target * target - Complex<T>{T((along - across) * (along + across)), T(0.0)};
  const T slope_squared = modulus(discriminant);  // |Z'|² at the root
  const T major = sqrt(0.5 * (slope_squared + abs(discriminant.re)) + 1e-200);
  const T minor = 0.5 * abs(discriminant.im) / major;
  const auto mostly_real = T(0.0) < discriminant.re;
  // The square root that lies in the target's quadrant, mirrored into the first.
  const T real_part = select(mostly_real, major, minor) + abs(target.re);
  const Complex<T> beta{select(target.re < T(0.0), -real_part, real_part),
                        select(mostly_real, minor, major) + target.im};
  const T imaginary = -0.5 * log(norm(beta) * (1 / square(across + along)));
  return {{atan2(beta.im, beta.re), imaginary}, abs(imaginary) * sqrt(slope_squared)};
}

struct Disc {
  Point centre;
  double radius_squared;
};

// Negative inside the disc.
template <class T>
S3Q_INLINE T clearance(const Disc& disc, const Complex<T>& point) {
  return norm(point - broadcast<T>(disc.centre)) - disc.radius_squared;
}

// A stretch of any other curve, so short that Newton's method converges from its tangent.
struct RootSeed {
  Disc own;    // about its centre, around the targets that it serves
  Disc group;  // around those of the seeds from this one up to `after`
  int after;
  double theta, half_angle;
  LocalCurve curve;
};

// Restarts Newton's method from every seed that serves the target, since a neck or a thin body has several
// roots. Far groups are passed over whole, so a long profile costs little more than a short one.
S3Q_INLINE PolarRoot<double> newton_root(const RootSeed* seeds, int seed_count, const Point& target) {
  constexpr double kLargestRoot = 1.5;  // in a seed's variable
  PolarRoot<double> best{{0.0, kHuge}, kHuge};
  double nearest_centre = kHuge;
  for (int i = 0, next = 0; i < seed_count; i = next) {
    const RootSeed& seed = seeds[i];
    next = clearance(seed.group, target) > 0 ? seed.after : i + 1;
    const Point offset = target - seed.own.centre;
    if (best.distance == kHuge && norm(offset) < nearest_centre) {
      nearest_centre = norm(offset);
      best.theta.re = seed.theta;
    }
    if (norm(offset) > seed.own.radius_squared) continue;
    const LocalRoot root =
        newton_on_curve<false>(seed.curve, offset, linear_guess(seed.curve, offset), nullptr);
    // Past a corner, the polynomial goes on where the surface does not.
    const double distance =
        sqrt(square(max(abs(root.t.re) - 1, 0.0)) + square(root.t.im)) * modulus(root.slope);
    if (root.converged && norm(root.t) < square(kLargestRoot) && distance < best.distance) {
      best = {{seed.theta + seed.half_angle * root.t.re, seed.half_angle * root.t.im}, distance};
    }
  }
  return best;
}

}  // namespace s3q::math
