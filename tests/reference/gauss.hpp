#pragma once

#include <cmath>
#include <numbers>
#include <vector>

namespace s3q::reference {

struct GaussNode {
  long double t, weight;
};

// Rising. The weights are the Christoffel sums, and so owe nothing to the derivative that finds the nodes.
inline std::vector<GaussNode> gauss_nodes(int order) {
  std::vector<GaussNode> nodes;
  for (int i = 0; i < order; ++i) {
    long double t = -std::cos(std::numbers::pi_v<long double> * (i + 0.75L) / (order + 0.5L));
    long double squares = 0;
    for (int step = 0; step < 8; ++step) {
      long double value = 1;
      long double before = 0;
      long double slope = 0;
      squares = 0;
      for (int j = 0; j < order; ++j) {
        squares += (j + 0.5L) * value * value;
        slope = (j + 1) * value + t * slope;
        const long double next = ((2 * j + 1) * t * value - j * before) / (j + 1);
        before = value;
        value = next;
      }
      t -= value / slope;
    }
    nodes.push_back({t, 1 / squares});
  }
  return nodes;
}

// Over [from, to], on intervals that halve towards `peak` until they are shorter than `width`, and `longest`.
template <class Function>
auto graded_integral(const Function& function, long double from, long double to, long double peak,
                     long double width, long double longest) -> decltype(function(from)) {
  static const std::vector<GaussNode> kNodes = gauss_nodes(20);
  const long double middle = (from + to) / 2;
  if (to - from > std::min(longest, std::max(width, std::abs(middle - peak)))) {
    return graded_integral(function, from, middle, peak, width, longest) +
           graded_integral(function, middle, to, peak, width, longest);
  }
  decltype(function(from)) sum = 0;
  for (const GaussNode& node : kNodes)
    sum += function(middle + (to - middle) * node.t) * (node.weight * (to - middle));
  return sum;
}

}  // namespace s3q::reference
