// A patch, halved again and again in θ. Each band has the geometry and the density on its Gauss circles.
#pragma once

#include <algorithm>
#include <memory>
#include <span>

#include "tests/reference/bodies.hpp"
#include "tests/reference/gauss.hpp"
#include "tests/reference/lanes.hpp"

namespace s3q::reference {

// Interval `index` of the 2^level equal parts of [-1, 1].
struct Interval {
  int level;
  std::int64_t index;

  Interval half(int which) const { return {level + 1, 2 * index + which}; }

  template <class T>
  T at(T t) const {
    return (T(2 * index + 1 - (std::int64_t{1} << level)) + t) / T(std::int64_t{1} << level);
  }
};

// Far below any gap between two nodes. It keeps a barycentric formula finite on a node.
constexpr double kNoGap = 1e-100;

// Polynomials by their values at Gauss nodes.
struct NodalBasis {
  explicit NodalBasis(int order) : nodes(gauss_nodes(order)), barycentric(order, 1) {
    for (int i = 0; i < order; ++i) {
      for (int j = 0; j < order; ++j) barycentric[i] /= i == j ? 1 : 2 * (nodes[i].t - nodes[j].t);
    }
  }

  std::vector<long double> cardinals(long double t) const {
    std::vector<long double> values;
    long double total = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i)
      total += values.emplace_back(barycentric[i] / (t - nodes[i].t + kNoGap));
    for (long double& value : values) value /= total;
    return values;
  }

  std::vector<GaussNode> nodes;
  std::vector<long double> barycentric;
};

// The rule on a cell, and the cells that it can take.
struct CellRule : NodalBasis {
  // Rows of values at the nodes are padded to a multiple of this, with weights of zero.
  static constexpr std::size_t kBlock = std::max<std::size_t>(4, kLanes<double>);

  CellRule(int order, double most_radians, double most_closeness)
      : NodalBasis(order),
        radians(most_radians),
        closeness(most_closeness),
        padded((order + kBlock - 1) / kBlock * kBlock) {
    for (const GaussNode& node : nodes) {
      for (const int which : {0, 1}) to_half[which].push_back(cardinals(Interval{1, which}.at(node.t)));
      std::vector<long double>& row = integrals.emplace_back(order);
      for (const GaussNode& inner : nodes) {
        const std::vector<long double> values = cardinals(node.t * (1 + inner.t) / 2);
        for (int j = 0; j < order; ++j) row[j] += node.t / 2 * inner.weight * values[j];
      }
    }
  }

  double radians;    // of any wave across a cell
  double closeness;  // a cell's size over its centre's distance from the target
  std::size_t padded;
  // Matrices from the values at the nodes: to those at a half's nodes, and to the integrals from 0 to each
  // node.
  std::array<std::vector<std::vector<long double>>, 2> to_half;
  std::vector<std::vector<long double>> integrals;
};

// The centre is in Wide, so that its offset from a close target has all the digits of Real.
template <class Real, class Wide>
struct Band {
  Interval interval{};
  Meridian<Wide> centre{};
  std::vector<Meridian<Real>> offsets;        // of the circles from the centre
  std::vector<Meridian<long double>> slopes;  // in the patch's coordinate
  std::vector<Real> density;                  // [sample of a circle][circle]
  double length = 0, widest = 0;
  bool is_smooth = false;  // in its shape and in the density
  bool is_short = false;   // so that polynomials through its slopes are exact
  std::array<std::unique_ptr<Band>, 2> halves;
};

template <class Real, class Wide>
class Bands {
 public:
  using Band = reference::Band<Real, Wide>;

  Bands(const Body& body, const Patch& patch, const NodalBasis& grid, const CellRule& rule,
        std::span<const double> samples)
      : body_(body),
        patch_(patch),
        grid_(grid),
        rule_(rule),
        samples_(samples),
        shape_degree_(3 * static_cast<double>(std::max(body.outline.a.size(), body.outline.b.size())) +
                      8 * body.outline.sharpness) {
    fill(whole_, nullptr);
  }

  Band& whole() { return whole_; }

  Band& half(Band& band, int which) const {
    if (!band.halves[which]) {
      band.halves[which] = std::make_unique<Band>();
      band.halves[which]->interval = band.interval.half(which);
      fill(*band.halves[which], &band);
    }
    return *band.halves[which];
  }

  const std::vector<Real>& density(Band& band) const {
    if (band.density.empty()) interpolate_density(band);
    return band.density;
  }

  // Drops the bands that only one target is likely to need.
  static void prune(Band& band) {
    for (std::unique_ptr<Band>& half : band.halves) {
      if (band.is_short) half.reset();
      if (half) prune(*half);
    }
  }

 private:
  Wide half_angle() const { return static_cast<Wide>((patch_.last_theta - patch_.first_theta) / 2); }
  Wide theta_at(Wide t) const { return static_cast<Wide>(patch_.first_theta) + half_angle() * (1 + t); }

  Meridian<Wide> point_at(Wide t) const {
    const Meridian<Wide> point = body_.outline.at(theta_at(t), patch_.piece);
    return {point.radius * body_.placement.scale, point.height * body_.placement.scale};
  }

  void from_outline(Band& band) const {
    const long double scale = static_cast<long double>(half_angle()) * body_.placement.scale;
    for (const GaussNode& node : rule_.nodes) {
      const Wide t = band.interval.at(static_cast<Wide>(node.t));
      const Meridian<Wide> point = point_at(t);
      band.offsets.push_back(
          {Real(point.radius - band.centre.radius), Real(point.height - band.centre.height)});
      const auto slope = body_.outline.slope(static_cast<long double>(theta_at(t)), patch_.piece);
      band.slopes.push_back({slope.radius * scale, slope.height * scale});
    }
  }

  static Meridian<long double> combine(const std::vector<long double>& row,
                                       const std::vector<Meridian<long double>>& values) {
    Meridian<long double> sum{};
    for (std::size_t j = 0; j < row.size(); ++j)
      sum = {sum.radius + row[j] * values[j].radius, sum.height + row[j] * values[j].height};
    return sum;
  }

  // Far cheaper than the outline's formula in Wide, and as good.
  void from_parent(Band& band, const Band& parent) const {
    for (const auto& row : rule_.to_half[band.interval.index % 2])
      band.slopes.push_back(combine(row, parent.slopes));
    const auto half_width = 1 / static_cast<long double>(std::int64_t{1} << band.interval.level);
    for (const auto& row : rule_.integrals) {
      const Meridian<long double> offset = combine(row, band.slopes);
      band.offsets.push_back({Real(offset.radius * half_width), Real(offset.height * half_width)});
    }
  }

  void fill(Band& band, const Band* parent) const {
    constexpr double kMostTurn = 0.2;  // of the slope, over its size
    constexpr double kShortAngle = 0.03;
    const Interval interval = band.interval;
    band.centre = point_at(interval.at(Wide{0}));
    parent != nullptr && parent->is_short ? from_parent(band, *parent) : from_outline(band);

    const double width = std::ldexp(2.0, -interval.level);
    const double angle = width * static_cast<double>(half_angle());
    band.is_short = angle < kShortAngle && angle * shape_degree_ < 2;
    // A polynomial's oscillation is even in the arc cosine.
    band.is_smooth = (static_cast<double>(grid_.nodes.size()) + shape_degree_) *
                         (std::acos(interval.at(-1.0)) - std::acos(interval.at(1.0))) <=
                     rule_.radians;
    const auto slope_at = [&](std::size_t i) {
      return std::complex(static_cast<double>(band.slopes[i].radius),
                          static_cast<double>(band.slopes[i].height));
    };
    const std::complex<double> middle = slope_at(band.slopes.size() / 2);
    for (std::size_t i = 0; i < band.slopes.size(); ++i) {
      band.length = std::max(band.length, width * std::sqrt(std::norm(slope_at(i))));
      band.widest = std::max(band.widest, static_cast<double>(band.offsets[i].radius));
      band.is_smooth =
          band.is_smooth && std::norm(slope_at(i) - middle) < kMostTurn * kMostTurn * std::norm(middle);
    }
    band.widest += static_cast<double>(band.centre.radius);
  }

  void interpolate_density(Band& band) const {
    using V = Lanes<Real>;
    const std::size_t rings = grid_.nodes.size();
    const std::size_t columns = samples_.size() / rings;
    const long double centre = band.interval.at(0.0L);
    std::vector<Real> steps(rule_.padded);
    for (std::size_t i = 0; i < rule_.nodes.size(); ++i)
      steps[i] = std::ldexp(Real(rule_.nodes[i].t), -band.interval.level);
    band.density.resize(columns * rule_.padded);
    std::vector<V> weights(rings);
    for (std::size_t first = 0; first < rule_.padded; first += kLanes<Real>) {
      V total(0);
      for (std::size_t i = 0; i < rings; ++i)
        total += weights[i] =
            Real(grid_.barycentric[i]) / (Real(centre - grid_.nodes[i].t) + load(&steps[first]) + kNoGap);
      for (V& weight : weights) weight /= total;
      for (std::size_t column = 0; column < columns; ++column) {
        V sum(0);
        for (std::size_t i = 0; i < rings; ++i) sum += weights[i] * samples_[i * columns + column];
        store(sum, &band.density[column * rule_.padded + first]);
      }
    }
  }

  const Body& body_;
  Patch patch_;
  const NodalBasis& grid_;
  const CellRule& rule_;
  std::span<const double> samples_;
  double shape_degree_;  // about the fastest wave of the outline, in θ
  Band whole_;
};

}  // namespace s3q::reference
