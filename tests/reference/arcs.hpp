// The azimuths from -π to π about a target's own, halved again and again.
#pragma once

#include "tests/reference/bands.hpp"

namespace s3q::reference {

template <class Real>
struct Arc {
  // One set of lanes of its Gauss nodes. The versine, 1 - cos, keeps its digits near the target.
  struct Nodes {
    Lanes<Real> sine, versine, weight;
    std::vector<Lanes<Real>> cardinals;
  };

  explicit Arc(Interval own) : interval(own), angle(std::ldexp(2 * std::numbers::pi, -own.level)) {
    const auto [half_sine, half_cosine] = sine_and_cosine(std::numbers::pi / 2 * own.at(0.0));
    sine = 2 * half_sine * half_cosine;
    versine = 2 * half_sine * half_sine;
  }

  Arc& half(int which) {
    if (!halves[which]) halves[which] = std::make_unique<Arc>(interval.half(which));
    return *halves[which];
  }

  Interval interval;
  double angle;
  double sine = 0, versine = 0;  // at its middle
  std::vector<Nodes> nodes;
  std::array<std::unique_ptr<Arc>, 2> halves;
};

template <class Real>
class Arcs {
 public:
  Arcs(const CellRule& rule, std::int64_t grid_nodes, long double azimuth) : rule_(rule) {
    for (std::int64_t j = 0; j < grid_nodes; ++j)
      half_gaps_.push_back(
          sine_and_cosine(Real(azimuth / 2 - std::numbers::pi_v<long double> * j / grid_nodes)));
  }

  Arc<Real>& whole() { return whole_; }
  std::size_t grid_nodes() const { return half_gaps_.size(); }

  const std::vector<typename Arc<Real>::Nodes>& nodes(Arc<Real>& arc) const {
    for (std::size_t first = arc.nodes.size() * kLanes<Real>; first < rule_.nodes.size();
         first += kLanes<Real>)
      arc.nodes.push_back(nodes_from(arc.interval, first));
    return arc.nodes;
  }

 private:
  using V = Lanes<Real>;

  typename Arc<Real>::Nodes nodes_from(Interval interval, std::size_t first) const {
    std::array<Real, kLanes<Real>> angles{};
    std::array<Real, kLanes<Real>> weights{};
    for (std::size_t i = 0; i < angles.size(); ++i) {
      const GaussNode node = first + i < rule_.nodes.size() ? rule_.nodes[first + i] : GaussNode{0, 0};
      angles[i] = Real(std::numbers::pi_v<long double> / 2 * interval.at(node.t));
      weights[i] = Real(node.weight);
    }
    const auto [sine, cosine] = sine_and_cosine(load(angles.data()));
    return {2.0 * sine * cosine, 2.0 * sine * sine, load(weights.data()), cardinals(sine, cosine)};
  }

  // The trigonometric cardinal functions in barycentric form, at the angle whose half has this sine and
  // cosine.
  std::vector<V> cardinals(const V& sine, const V& cosine) const {
    std::vector<V> values(grid_nodes());
    V total(0);
    for (std::size_t j = 0; j < values.size(); ++j) {
      const auto [gap_sine, gap_cosine] = half_gaps_[j];
      const V above = values.size() % 2 == 0 ? gap_cosine * cosine - gap_sine * sine : V(1);
      total += values[j] = (j % 2 == 0 ? above : -above) / (gap_sine * cosine + gap_cosine * sine + kNoGap);
    }
    const V scale = 1.0 / total;
    for (V& value : values) value *= scale;
    return values;
  }

  const CellRule& rule_;
  std::vector<std::pair<Real, Real>>
      half_gaps_;  // the sine and cosine of half the angle from each node to the target
  Arc<Real> whole_{{0, 0}};
};

}  // namespace s3q::reference
