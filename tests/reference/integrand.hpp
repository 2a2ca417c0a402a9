// The kernels exactly as the documentation gives them, with r = x - y, and their derivatives in x.
#pragma once

#include <array>
#include <complex>
#include <numbers>

#include "s3q/plan.hpp"

namespace s3q::reference {

template <class Real>
using Triple = std::array<Real, 3>;

template <class Real>
Real dot(const Triple<Real>& a, const Triple<Real>& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

class Integrand {
 public:
  // Of a complex gradient it gives one part, and of a velocity's gradient the derivative along one axis.
  Integrand(const Kernel& kernel, Output output, int part)
      : family_(kernel.name()[0]),
        single_(kernel.name().ends_with("single")),
        rate_(kernel.complex_wavenumber() * (family_ == 'h' ? std::complex<double>(0, 1) : -1.0)),
        output_(output),
        part_(part) {
    axis_[part] = 1;
  }

  bool gives_vector() const {
    return output_ == Output::kGradient || (family_ == 's' && output_ == Output::kValue);
  }

  // The same for vectors in another frame, which into_frame(vector) leads to.
  template <class Turn>
  Integrand in_frame(const Turn& into_frame) const {
    Integrand other = *this;
    other.axis_ = into_frame(axis_);
    return other;
  }

  template <class Real>
  Triple<Real> operator()(const Triple<Real>& r, const Triple<Real>& normal,
                          const Triple<Real>& density) const {
    const Real distance = std::sqrt(dot(r, r));
    if (output_ == Output::kValue) return value(r, normal, density, distance);
    if (family_ == 's' && output_ == Output::kGradient) return velocity_slope(r, normal, density, distance);
    return derivative(r, normal, density, distance);
  }

  // Whether a cell of this size, at this distance, resolves the wave.
  bool is_resolved(double size, double distance, double radians) const {
    constexpr double kVanished = 60;
    return std::abs(rate_) * size <= radians || -rate_.real() * (distance - size) > kVanished;
  }

 private:
  template <class Real>
  Triple<Real> value(const Triple<Real>& r, const Triple<Real>& normal, const Triple<Real>& density,
                     Real distance) const {
    constexpr Real kFourPi = 4 * std::numbers::pi_v<Real>;
    const Real laplace = (single_ ? 1 : dot(r, normal) / dot(r, r)) / (kFourPi * distance);
    const std::complex<Real> x = std::complex<Real>(rate_) * distance;
    if (family_ == 'l') return {laplace * density[0]};
    if (family_ == 'y') return {laplace * (single_ ? 1 : 1 - x.real()) * std::exp(x.real()) * density[0]};
    if (family_ == 'h') {
      const auto wave =
          std::exp(x) * (single_ ? Real{1} : Real{1} - x) * std::complex(density[0], density[1]);
      return {laplace * wave.real(), laplace * wave.imag()};
    }
    Triple<Real> velocity{};
    const Real along = dot(r, density) / dot(r, r);
    for (int c = 0; c < 3; ++c)
      velocity[c] = single_ ? laplace * (density[c] + r[c] * along) / 2 : 3 * laplace * r[c] * along;
    return velocity;
  }

  template <class Real>
  Triple<Real> derivative(const Triple<Real>& r, const Triple<Real>& normal, const Triple<Real>& density,
                          Real distance) const {
    using Complex = std::complex<Real>;
    const Real cube = 4 * std::numbers::pi_v<Real> * distance * distance * distance;
    const Real tilt = dot(r, normal) / dot(r, r);
    if (output_ == Output::kPressure)
      return {(single_ ? dot(r, density) : 2 * (3 * tilt * dot(r, density) - dot(density, normal))) / cube};
    const Complex x = Complex(rate_) * distance;
    const Complex scale = std::exp(x) * Complex(density[0], density[1]) / cube;
    const Complex first = Real{1} - x;
    Triple<Real> gradient{};
    for (int c = 0; c < 3; ++c) {
      const Complex entry =
          scale * (single_ ? -first * r[c] : first * normal[c] - (x * x + Real{3} * first) * tilt * r[c]);
      gradient[c] = part_ == 0 ? entry.real() : entry.imag();
    }
    return gradient;
  }

  template <class Real>
  Triple<Real> velocity_slope(const Triple<Real>& r, const Triple<Real>& normal, const Triple<Real>& density,
                              Real distance) const {
    const Triple<Real> axis{Real(axis_[0]), Real(axis_[1]), Real(axis_[2])};
    const Real squared = dot(r, r);
    const Real cube = 4 * std::numbers::pi_v<Real> * squared * distance;
    const Real force = dot(r, density);
    const Real flux = dot(r, normal);
    const Real growth = dot(r, axis) / squared;
    Triple<Real> slope{};
    for (int c = 0; c < 3; ++c) {
      const Real of_dyad = axis[c] * force + r[c] * dot(axis, density);
      slope[c] = single_ ? (of_dyad - growth * (density[c] * squared + 3 * r[c] * force)) / (2 * cube)
                         : 3 * (of_dyad * flux + r[c] * force * (dot(axis, normal) - 5 * growth * flux)) /
                               (cube * squared);
    }
    return slope;
  }

  char family_;
  bool single_;
  std::complex<double> rate_;  // the wave is exp(rate · R)
  Output output_;
  int part_;
  Triple<long double> axis_{};
};

}  // namespace s3q::reference
