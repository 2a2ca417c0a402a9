#include "tests/reference/brute_force.hpp"

#include <algorithm>
#include <stdexcept>

#include "tests/reference/arcs.hpp"
#include "tests/reference/integrand.hpp"

namespace s3q::reference {
namespace {

// A target in a body's cylindrical coordinates.
template <class Real, class Wide>
struct Target {
  Target(const Body& body, const double* world) {
    const Vector3& centre = body.placement.center;
    const QuadVector x = body.turned(
        {Quad{world[0]} - centre[0], Quad{world[1]} - centre[1], Quad{world[2]} - centre[2]}, true);
    meridian = {Wide(square_root(x[0] * x[0] + x[1] * x[1])), Wide(x[2])};
    azimuth = std::atan2(static_cast<long double>(x[1]), static_cast<long double>(x[0]));
    const auto [sine, cosine] = sine_and_cosine(azimuth);
    const auto to_world = [&](const QuadVector& own) {
      const QuadVector turned = body.turned(own);
      return Triple<Real>{Real(turned[0]), Real(turned[1]), Real(turned[2])};
    };
    frame = {to_world({cosine, sine, 0}), to_world({-sine, cosine, 0}), to_world({0, 0, 1})};
  }

  template <class V>
  Triple<V> in_world(const V& outward, const V& around, Real along) const {
    Triple<V> vector;
    for (int c = 0; c < 3; ++c)
      vector[c] = outward * frame[0][c] + around * frame[1][c] + along * frame[2][c];
    return vector;
  }

  Meridian<Wide> meridian{};
  long double azimuth = 0;
  Triple<Triple<Real>> frame{};
};

// One patch for one target.
template <class Real, class Wide>
struct PatchIntegral {
  using V = Lanes<Real>;
  using Band = reference::Band<Real, Wide>;

  // From a band's centre to the target.
  Meridian<Real> gap_of(const Band& band) const {
    return {Real(target.meridian.radius - band.centre.radius),
            Real(target.meridian.height - band.centre.height)};
  }

  void add(Band& band, Meridian<Real> gap, Arc<Real>& arc) const {
    constexpr int kDeepest = 61;
    constexpr std::size_t kKernelModes = 6;  // from its normal and its r
    if (band.interval.level > kDeepest || arc.interval.level > kDeepest)
      throw std::domain_error("the target is on the surface");
    const Real radius = Real(target.meridian.radius) - gap.radius;
    const Triple<double> to_centre{static_cast<double>(gap.radius + radius * arc.versine),
                                   static_cast<double>(radius * arc.sine), static_cast<double>(gap.height)};
    const double distance = std::sqrt(dot(to_centre, to_centre));
    const double width = band.widest * arc.angle;
    const double size = std::max(band.length, width);
    const bool too_close =
        size > rule.closeness * distance || !integrand.is_resolved(size, distance, rule.radians);
    if (!band.is_smooth || (too_close && band.length >= width)) {
      for (const int which : {0, 1}) {
        Band& half = bands.half(band, which);
        add(half, gap_of(half), arc);
      }
    } else if (too_close ||
               arc.angle * static_cast<double>(arcs.grid_nodes() + kKernelModes) > 2 * rule.radians) {
      for (const int which : {0, 1}) add(band, gap, arc.half(which));
    } else {
      add_cell(band, gap, arc);
    }
  }

  // On the circles from `first` on.
  std::array<Triple<V>, CellRule::kBlock> density_at(Band& band, std::size_t first,
                                                     const std::vector<V>& cardinals) const {
    const std::vector<Real>& samples = bands.density(band);
    const std::size_t count = integrand.channels();
    std::array<Triple<V>, CellRule::kBlock> values;
    for (std::size_t c = 0; c < 3; ++c) {
      std::array<V, CellRule::kBlock> sum;
      sum.fill(V(0));
      for (std::size_t j = 0; c < count && j < cardinals.size(); ++j) {
        const Real* row = &samples[(j * count + c) * rule.padded + first];
#pragma GCC unroll 8
        for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += cardinals[j] * row[i];
      }
      for (std::size_t i = 0; i < sum.size(); ++i) values[i][c] = sum[i];
    }
    return values;
  }

  void add_cell(Band& band, Meridian<Real> gap, Arc<Real>& arc) const {
    const auto centre = Real(band.centre.radius);
    Results<V> sum;
    sum.fill(V(0));
    for (std::size_t first = 0; first < rule.nodes.size(); first += CellRule::kBlock) {
      for (const typename Arc<Real>::Nodes& nodes : arcs.nodes(arc)) {
        const auto densities = density_at(band, first, nodes.cardinals);
        for (std::size_t i = first; i < std::min(first + CellRule::kBlock, rule.nodes.size()); ++i) {
          const Meridian<Real> offset = band.offsets[i];
          const Meridian<Real> slope{orientation * Real(band.slopes[i].radius),
                                     orientation * Real(band.slopes[i].height)};
          const Real radius = centre + offset.radius;
          const Real speed = std::sqrt(slope.radius * slope.radius + slope.height * slope.height);
          const Real outward = -slope.height / speed;
          const V weight = nodes.weight * (Real(rule.nodes[i].weight) * radius * speed);
          const Triple<V>& density = densities[i - first];
          integrand.add<V>(
              target.in_world((gap.radius - offset.radius) + radius * nodes.versine, -radius * nodes.sine,
                              gap.height - offset.height),
              target.in_world(outward * (1.0 - nodes.versine), outward * nodes.sine, slope.radius / speed),
              {density[0] * weight, density[1] * weight, density[2] * weight}, sum);
        }
      }
    }
    const long double area =
        std::numbers::pi_v<long double> * std::ldexp(1.0, -band.interval.level - arc.interval.level);
    for (int c = 0; c < integrand.results(); ++c) sums[c] += area * Integrand::kFactor * sum_of<Real>(sum[c]);
  }

  const Integrand& integrand;
  const CellRule& rule;
  const Bands<Real, Wide>& bands;
  const Arcs<Real>& arcs;
  const Target<Real, Wide>& target;
  Real orientation;
  std::span<long double> sums;
};

template <class Real, class Wide>
std::vector<double> integrate(const std::vector<Body>& bodies, const Integrand& integrand,
                              const CellRule& rule, std::span<const double> density,
                              std::span<const double> targets) {
  const std::size_t results = integrand.results();
  std::vector<long double> sums(targets.size() / 3 * results);
  for (const Body& body : bodies) {
    const NodalBasis grid(static_cast<int>(body.grid.polar_nodes));
    const std::size_t samples = body.grid.polar_nodes * body.grid.azimuthal_nodes * integrand.channels();
    const auto orientation = Real(body.outline.orientation());
    std::vector<Bands<Real, Wide>> patches;
    for (const Patch& patch : body.patches()) {
      patches.emplace_back(body, patch, grid, rule, density.first(samples));
      density = density.subspan(samples);
    }
    for (std::size_t i = 0; i < targets.size() / 3; ++i) {
      const Target<Real, Wide> target(body, &targets[3 * i]);
      Arcs<Real> arcs(rule, body.grid.azimuthal_nodes, target.azimuth);
      for (Bands<Real, Wide>& bands : patches) {
        const PatchIntegral<Real, Wide> integral{
            integrand, rule, bands, arcs, target, orientation, std::span(sums).subspan(i * results, results)};
        integral.add(bands.whole(), integral.gap_of(bands.whole()), arcs.whole());
        bands.prune(bands.whole());
      }
    }
  }
  return {sums.begin(), sums.end()};
}

std::vector<double> integrate(const std::vector<Body>& bodies, const Kernel& kernel, Output output,
                              std::span<const double> density, std::span<const double> targets,
                              Precision precision) {
  static const CellRule kExtended(12, 7.2, 0.7);
  static const CellRule kQuick(16, 14, 0.9);
  // The terms of a double layer's derivative cancel, so each needs more digits.
  static const CellRule kQuickAndClose(16, 12, 0.7);
  const Integrand integrand(kernel, output);
  if (precision == Precision::kExtended)
    return integrate<long double, Quad>(bodies, integrand, kExtended, density, targets);
  const bool cancels = output != Output::kValue && kernel.name().ends_with("double");
  return integrate<double, Quad>(bodies, integrand, cancels ? kQuickAndClose : kQuick, density, targets);
}

}  // namespace

int channels(const Kernel& kernel) { return Integrand(kernel, Output::kValue).channels(); }

std::vector<double> potential(const std::vector<Body>& bodies, const Kernel& kernel,
                              std::span<const double> density, std::span<const double> targets,
                              Precision precision) {
  return integrate(bodies, kernel, Output::kValue, density, targets, precision);
}

std::vector<double> derivative(const std::vector<Body>& bodies, const Kernel& kernel, Output output,
                               std::span<const double> density, std::span<const double> targets,
                               std::span<const double> normals, Precision precision) {
  const auto of_kernel = [&](Output own) {
    return integrate(bodies, kernel, own, density, targets, precision);
  };
  if (output == Output::kGradient || output == Output::kPressure) return of_kernel(output);
  const std::size_t count = channels(kernel);
  const bool is_traction = output == Output::kTraction;
  const std::vector<double> gradient = of_kernel(Output::kGradient);
  const std::vector<double> pressure = is_traction ? of_kernel(Output::kPressure) : std::vector<double>();
  std::vector<double> fluxes(gradient.size() / 3);
  for (std::size_t i = 0; i < fluxes.size(); ++i) {
    const std::size_t target = i / count;
    const std::size_t c = i % count;
    const double* own = &gradient[3 * count * target];
    const double* normal = &normals[3 * target];
    if (is_traction) fluxes[i] = -pressure[target] * normal[c];
    for (std::size_t axis = 0; axis < 3; ++axis)
      fluxes[i] += (own[count * axis + c] + (is_traction ? own[3 * c + axis] : 0)) * normal[axis];
    fluxes[i] /= std::hypot(normal[0], normal[1], normal[2]);
  }
  return fluxes;
}

std::vector<double> point_sum(const std::vector<Node>& sources, const Kernel& kernel, Output output,
                              std::span<const double> strengths, std::span<const double> targets) {
  const Integrand integrand(kernel, output);
  const std::size_t count = integrand.channels();
  std::vector<double> values;
  for (std::size_t i = 0; i < targets.size() / 3; ++i) {
    Results<long double> sums{};
    for (std::size_t j = 0; j < sources.size(); ++j) {
      Triple<double> r{};
      for (int c = 0; c < 3; ++c) r[c] = targets[3 * i + c] - sources[j].position[c];
      if (dot(r, r) == 0) continue;
      Triple<double> strength{};
      std::copy_n(&strengths[j * count], count, strength.begin());
      Results<double> terms{};
      integrand.add(r, sources[j].normal, strength, terms);
      for (int c = 0; c < integrand.results(); ++c) sums[c] += terms[c];
    }
    for (int c = 0; c < integrand.results(); ++c)
      values.push_back(static_cast<double>(sums[c] * Integrand::kFactor));
  }
  return values;
}

std::vector<double> potential_in_double(const std::vector<Body>& bodies, const Kernel& kernel,
                                        std::span<const double> density, std::span<const double> targets,
                                        int order) {
  return integrate<double, double>(bodies, {kernel, Output::kValue}, {order, 0.6 * order, 0.7}, density,
                                   targets);
}

double error_scale(const std::vector<Body>& bodies, const Kernel& kernel, std::span<const double> density,
                   Output output) {
  double largest = 0;
  for (const double value : density) largest = std::max(largest, std::abs(value));
  const int power =
      static_cast<int>(kernel.name().ends_with("single")) - static_cast<int>(output != Output::kValue);
  double length = 0;
  for (const Body& body : bodies) length = std::max(length, std::pow(body.size(), power));
  return largest * length;
}

}  // namespace s3q::reference
