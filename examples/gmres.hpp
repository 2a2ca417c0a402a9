// What the examples share: Eigen's GMRES on an operator that is given as a function, and their verdict.
#pragma once

#include <complex>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

namespace example {

template <class T>
using Operator = std::function<void(std::span<const T> in, std::span<T> out)>;

// To a relative residual, for double or std::complex<double>. Throws if it does not converge.
template <class T>
std::vector<T> solve(const Operator<T>& apply, const std::vector<T>& right_side, double tolerance);

// Prints the relative error, and returns whether it is within the limit.
bool check(std::string_view what, std::complex<double> found, std::complex<double> known, double limit);

}  // namespace example
