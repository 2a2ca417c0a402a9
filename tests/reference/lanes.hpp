// The reference works on several nodes at once where the processor can, which is in double.
#pragma once

#include <array>
#include <cmath>
#include <numeric>
#include <type_traits>
#include <utility>
#include <xsimd/xsimd.hpp>

namespace s3q::reference {

template <class Real>
using Lanes = std::conditional_t<std::is_same_v<Real, double>, xsimd::batch<double>, Real>;

template <class Real>
constexpr std::size_t kLanes = sizeof(Lanes<Real>) / sizeof(Real);

template <class Real>
Lanes<Real> load(const Real* values) {
  if constexpr (kLanes<Real> == 1)
    return *values;
  else
    return Lanes<Real>::load_unaligned(values);
}

template <class Real>
void store(const Lanes<Real>& lanes, Real* values) {
  if constexpr (kLanes<Real> == 1)
    *values = lanes;
  else
    lanes.store_unaligned(values);
}

template <class Real>
Real sum_of(const Lanes<Real>& lanes) {
  std::array<Real, kLanes<Real>> values{};
  store(lanes, values.data());
  return std::accumulate(values.begin(), values.end(), Real{0});
}

template <class V>
std::pair<V, V> sine_and_cosine(const V& angle) {
  if constexpr (std::is_floating_point_v<V>)
    return {std::sin(angle), std::cos(angle)};
  else
    return xsimd::sincos(angle);
}

}  // namespace s3q::reference
