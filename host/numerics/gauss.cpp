#include "host/numerics/gauss.hpp"

#include <cmath>
#include <map>
#include <mutex>
#include <utility>

namespace s3q::host {
namespace {

template <class T>
struct LegendreValue {
  T value, slope;  // of P_n, inside (-1, 1)
};

template <class T>
LegendreValue<T> legendre(int degree, T t) {
  T value = 1;
  T below = 0;
  for (int j = 0; j < degree; ++j)
    below = std::exchange(value, ((2 * j + 1) * t * value - j * below) / (j + 1));
  return {.value = value, .slope = degree * (below - t * value) / ((1 - t) * (1 + t))};
}

// Newton's method in doubles, and a last step in two. Over that step the slope changes as Legendre's equation
// says at a root: (1 - t²) P'' = 2t P'.
GaussRule compute_rule(int order) {
  constexpr int kNewtonSteps = 4;  // from Tricomi's guess, which is good to three digits
  GaussRule rule{.nodes = std::vector<TwoDouble>(order), .weights = std::vector<TwoDouble>(order)};
  for (int i = 0; 2 * i < order; ++i) {
    double guess = (1 - (order - 1) / (8.0 * order * order * order)) *
                   std::cos(math::kPi * (4 * i + 3) / (4 * order + 2));
    for (int step = 0; step < kNewtonSteps; ++step) {
      const LegendreValue p = legendre(order, guess);
      guess -= p.value / p.slope;
    }
    if (2 * i + 1 == order) guess = 0;
    const LegendreValue p = legendre<TwoDouble>(order, guess);
    const TwoDouble t = guess - p.value / p.slope;
    const TwoDouble slope = p.slope - p.value * (2 * guess / (1 - guess * guess));
    rule.nodes[i] = -t;
    rule.nodes[order - 1 - i] = t;
    rule.weights[i] = rule.weights[order - 1 - i] = 2 / ((1 - t) * (1 + t) * slope * slope);
  }
  return rule;
}

}  // namespace

const GaussRule& gauss_rule(int order) {
  static std::mutex mutex;
  static std::map<int, GaussRule> rules;
  const std::lock_guard lock(mutex);
  const auto found = rules.find(order);
  return found != rules.end() ? found->second : rules.emplace(order, compute_rule(order)).first->second;
}

math::PanelRule panel_rule(int order) {
  math::PanelRule rule{};
  rule.order = order;
  const GaussRule& gauss = gauss_rule(order);
  for (int i = 0; i < order; ++i) {
    rule.node[i] = gauss.nodes[i].high;
    for (int j = 0; j < order; ++j) rule.legendre[j][i] = legendre(j, gauss.nodes[i]).value.high;
  }
  constexpr int kPairs = math::GradedRule::kPairs;
  const GaussRule& graded = gauss_rule(2 * kPairs);
  for (int i = 0; i < kPairs; ++i) {
    rule.graded.node[i] = graded.nodes[kPairs + i].high;
    rule.graded.weight[i] = graded.weights[kPairs + i].high;
  }
  return rule;
}

}  // namespace s3q::host
