#include "host/numerics/gauss.hpp"

#include <cmath>
#include <map>
#include <mutex>

namespace s3q::host {
namespace {

struct LegendreValue {
  long double value, below;  // P_n and P_{n-1}
};

LegendreValue legendre(int degree, long double t) {
  LegendreValue p{1, 0};
  for (int j = 0; j < degree; ++j) p = {((2 * j + 1) * t * p.value - j * p.below) / (j + 1), p.value};
  return p;
}

GaussRule compute_rule(int order) {
  constexpr int kNewtonSteps = 5;  // from Tricomi's guess, which is good to three digits
  GaussRule rule{std::vector<long double>(order), std::vector<long double>(order)};
  for (int i = 0; 2 * i < order; ++i) {
    long double t = (1 - (order - 1) / (8.0L * order * order * order)) *
                    std::cos(math::kPiExtended * (4 * i + 3) / (4 * order + 2));
    long double slope = 0;
    for (int step = 0; step < kNewtonSteps; ++step) {
      const LegendreValue p = legendre(order, t);
      slope = order * (p.below - t * p.value) / ((1 - t) * (1 + t));
      t -= p.value / slope;
    }
    if (2 * i + 1 == order) t = 0;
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
    rule.node[i] = static_cast<double>(gauss.nodes[i]);
    for (int j = 0; j < order; ++j)
      rule.legendre[j][i] = static_cast<double>(legendre(j, gauss.nodes[i]).value);
  }
  constexpr int kPairs = math::GradedRule::kPairs;
  const GaussRule& graded = gauss_rule(2 * kPairs);
  for (int i = 0; i < kPairs; ++i) {
    rule.graded.node[i] = static_cast<double>(graded.nodes[kPairs + i]);
    rule.graded.weight[i] = static_cast<double>(graded.weights[kPairs + i]);
  }
  return rule;
}

}  // namespace s3q::host
