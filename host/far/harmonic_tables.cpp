#include "host/far/harmonic_tables.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/math/expansions/rotation.hpp"

namespace s3q::host {
namespace {

double root(int n, int m) { return std::sqrt(std::max(0.0, math::square<double>(n) - m * m)); }

void add_legendre_steps(int m, HarmonicTables& tables) {
  tables.diagonal.push_back(m == 0 ? 1 : tables.diagonal.back() * std::sqrt(1 - 0.5 / m));
  for (int n = 0; n < tables.body_order; ++n) {
    const double inverse = n < m ? 0 : 1 / root(n + 1, m);
    tables.legendre.push_back(
        {.rise = (2 * n + 1) * inverse, .fall = root(n, m) * inverse, .root = root(n, m)});
  }
}

void add_axial_steps(int m, HarmonicTables& tables) {
  double binomial = 1;
  for (int n = 0; n < 2 * tables.order; ++n) {
    if (n > m) binomial *= static_cast<double>(n + m) / (n - m);
    tables.axial.push_back(
        {.root = root(n, m), .reduced = root(n, m) / (4.0 * n * n - 1), .binomial = std::sqrt(binomial)});
  }
}

// U_ln = (l + n)! / √((l + m)! (l - m)! (n + m)! (n - m)!), a column from the one before.
void set_laplace_shifts(int m, HarmonicTables& tables) {
  const int order = tables.order;
  const auto entry = [&](int l, int n) -> double& {
    return tables.laplace_shifts[(m * order + n) * order + l];
  };
  for (int l = m; l < order; ++l) {
    entry(l, m) = tables.axial[2 * m * order + l].binomial;
    for (int n = m + 1; n < order; ++n) entry(l, n) = entry(l, n - 1) * (l + n) / root(n, m);
  }
}

// Wigner's d_km(π/2) starts from 2⁻ⁿ √C(2n, n + k) at m = n, and its recurrence in m is stable downward.
void add_swap(int n, HarmonicTables& tables) {
  const auto start = static_cast<int>(tables.swaps.size());
  tables.swap_starts.push_back(start);
  tables.swaps.resize(start + 2 * (n + 1) * (n / 2 + 1));
  const auto step = [n](int m) { return std::sqrt((n + m + 1.0) * (n - m)); };
  double edge = std::ldexp(1.0, -n);
  for (int k = n; k >= 0; --k) {
    if (k < n) edge *= std::sqrt((n + k + 1.0) / (n - k));
    double above = 0;
    double value = edge;
    for (int m = n; m >= 0; --m) {
      tables.swaps[start + math::swap_index(n, k, m)] = k == 0 ? value : 2 * value;
      if (m > 0) above = std::exchange(value, (2 * k * value - step(m) * above) / step(m - 1));
    }
  }
}

}  // namespace

HarmonicTables::HarmonicTables(int largest_order, int largest_body_order, int modes)
    : order(largest_order),
      body_order(std::max(largest_body_order, order)),
      laplace_shifts(static_cast<std::size_t>(order) * order * order + math::kRowBlock) {
  for (int m = 0; m < std::max(modes, order); ++m) add_legendre_steps(m, *this);
  for (int m = 0; m < order; ++m) {
    add_axial_steps(m, *this);
    set_laplace_shifts(m, *this);
    add_swap(m, *this);
  }
  swaps.resize(swaps.size() + math::kRowBlock);
}

}  // namespace s3q::host
