// The kernels exactly as the documentation gives them, with r = x - y, and their derivatives in x.
#pragma once

#include <array>
#include <complex>
#include <numbers>

#include "s3q/plan.hpp"
#include "tests/reference/lanes.hpp"

namespace s3q::reference {

template <class Real>
using Triple = std::array<Real, 3>;

// Room for the largest result, which is the gradient of a velocity.
template <class Real>
using Results = std::array<Real, 9>;

template <class Real>
Real dot(const Triple<Real>& a, const Triple<Real>& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

// Without its factor 1 / 4π.
class Integrand {
 public:
  // The output is a value, a gradient or a pressure.
  Integrand(const Kernel& kernel, Output output)
      : family_(kernel.name()[0]),
        single_(kernel.name().ends_with("single")),
        rate_(kernel.complex_wavenumber() * (family_ == 'h' ? std::complex<double>(0, 1) : -1.0)),
        output_(output) {}

  static constexpr long double kFactor = 1 / (4 * std::numbers::pi_v<long double>);

  int channels() const { return family_ == 's' ? 3 : family_ == 'h' ? 2 : 1; }
  int results() const {
    return output_ == Output::kPressure ? 1 : channels() * (output_ == Output::kValue ? 1 : 3);
  }

  template <class V>
  void add(const Triple<V>& r, const Triple<V>& normal, const Triple<V>& density, Results<V>& sums) const {
    using std::sqrt;
    const V inverse = 1.0 / sqrt(dot(r, r));
    const Triple<V> unit{r[0] * inverse, r[1] * inverse, r[2] * inverse};
    if (family_ == 's') return add_stokes(unit, inverse, normal, density, sums);
    add_scalar(unit, inverse, dot(r, unit), normal, density, sums);
  }

  // Whether a cell of this size, at this distance, resolves the wave.
  bool is_resolved(double size, double distance, double radians) const {
    constexpr double kVanished = 60;
    return std::norm(rate_) * size * size <= radians * radians ||
           -rate_.real() * (distance - size) > kVanished;
  }

 private:
  // With x = rate · R, the single layer's kernel is exp(x) / R.
  template <class V>
  void add_scalar(const Triple<V>& unit, const V& inverse, const V& distance, const Triple<V>& normal,
                  const Triple<V>& density, Results<V>& sums) const {
    using std::exp;
    using Pair = std::array<V, 2>;  // a complex number
    const Pair x{rate_.real() * distance, rate_.imag() * distance};
    const auto times = [](const Pair& a, const Pair& b) {
      return Pair{a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]};
    };
    const V decay = rate_.real() == 0 ? inverse : exp(x[0]) * inverse;
    Pair green{density[0] * decay, density[1] * decay};
    if (rate_.imag() != 0) {
      const auto [sine, cosine] = sine_and_cosine(x[1]);
      green = times(green, {cosine, sine});
    }
    const Pair first = times(green, {1.0 - x[0], -x[1]});
    const V tilt = dot(unit, normal);
    if (output_ == Output::kValue) {
      for (int c = 0; c < 2; ++c) sums[c] += single_ ? green[c] : first[c] * tilt * inverse;
      return;
    }
    const Pair second = times(green, times(x, x));
    for (int c = 0; c < channels(); ++c) {
      for (int axis = 0; axis < 3; ++axis) {
        sums[axis * channels() + c] +=
            single_ ? -first[c] * unit[axis] * inverse
                    : (first[c] * normal[axis] - (second[c] + 3.0 * first[c]) * tilt * unit[axis]) * inverse *
                          inverse;
      }
    }
  }

  template <class V>
  void add_stokes(const Triple<V>& unit, const V& inverse, const Triple<V>& normal, const Triple<V>& density,
                  Results<V>& sums) const {
    const V force = dot(unit, density);
    const V tilt = dot(unit, normal);
    const V scale = single_ ? 0.5 * inverse : 3.0 * inverse * inverse;
    if (output_ == Output::kPressure) {
      sums[0] +=
          (single_ ? force : (6.0 * tilt * force - 2.0 * dot(density, normal)) * inverse) * inverse * inverse;
    } else if (output_ == Output::kValue) {
      for (int i = 0; i < 3; ++i)
        sums[i] += scale * (single_ ? density[i] + unit[i] * force : unit[i] * force * tilt);
    } else {
      for (int i = 0; i < 3; ++i) {
        for (int j = 0; j < 3; ++j) {
          const V of_dyad = unit[i] * density[j] + (i == j ? force : V(0));
          sums[3 * i + j] +=
              scale * inverse *
              (single_ ? of_dyad - unit[j] * (density[i] + 3.0 * unit[i] * force)
                       : of_dyad * tilt + unit[i] * force * (normal[j] - 5.0 * unit[j] * tilt));
        }
      }
    }
  }

  char family_;
  bool single_;
  std::complex<double> rate_;  // the wave is exp(rate · R)
  Output output_;
};

}  // namespace s3q::reference
