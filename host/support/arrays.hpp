// The caller's densities and results, as real numbers, and the checks of their sizes.
#pragma once

#include <complex>
#include <span>

#include "host/spec/plan_spec.hpp"

namespace s3q::host {

// An array of the caller's, on the host or on the device.
template <class T>
struct Array {
  T* data;
  std::int64_t size;  // in real numbers
  bool on_device = false;
  bool is_complex = false;

  std::span<T> span() const { return {data, static_cast<std::size_t>(size)}; }
};

// std::complex is laid out as two reals.
template <class T>
auto as_array(T* data, std::int64_t size, bool on_device) {
  using Real = std::conditional_t<std::is_const_v<T>, const double, double>;
  constexpr bool kComplex = !std::is_same_v<T, Real>;
  return Array<Real>{reinterpret_cast<Real*>(data), kComplex ? 2 * size : size, on_device, kComplex};
}

template <class T>
auto as_array(std::span<T> values) {
  return as_array(values.data(), std::ssize(values), false);
}

// For `count` densities in turn.
void check_density_size(const PlanSpec& spec, const Array<const double>& density, std::int64_t count = 1);
void check_result_size(const PlanSpec& spec, const Array<double>& result, std::int64_t targets,
                       std::int64_t count = 1);

// Refuses a size that is no multiple of 3.
std::int64_t point_count(std::int64_t coordinates, const char* name);

}  // namespace s3q::host
