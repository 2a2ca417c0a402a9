#include "tests/reference/brute_force.hpp"

#include <algorithm>
#include <complex>
#include <map>
#include <stdexcept>

#include "tests/reference/gauss.hpp"
#include "tests/reference/integrand.hpp"

namespace s3q::reference {
namespace {

// Interval `index` of the 2^level equal parts of a patch, or of the azimuths from -π to π about the target's.
struct Interval {
  int level;
  std::int64_t index;

  Interval half(int which) const { return {level + 1, 2 * index + which}; }
  bool operator<(const Interval& other) const {
    return std::pair(level, index) < std::pair(other.level, other.index);
  }

  template <class T>
  T at(T t) const {
    return (T(2 * index + 1 - (std::int64_t{1} << level)) + t) / T(std::int64_t{1} << level);
  }
};

// One patch for one target. Lengths are taken in Wide, and all else in Real. Vectors are in the body's
// frame, turned about its axis to the target's azimuth.
template <class Real, class Wide>
class PatchIntegral {
 public:
  struct Patch {
    const Body& body;
    reference::Patch angles;
    int orientation;
    const std::vector<GaussNode>& grid_nodes;
    const std::vector<long double>& barycentric;
    std::vector<Triple<Real>> samples;
    int channels;
  };

  PatchIntegral(const Patch& patch, const Integrand& integrand, const std::vector<GaussNode>& rule,
                Meridian<Wide> target, Real azimuth)
      : patch_(patch), integrand_(integrand), rule_(rule), target_(target), azimuth_(azimuth) {}

  Triple<Real> over(Interval polar, Interval around) {
    constexpr int kDeepest = 61;
    if (polar.level > kDeepest || around.level > kDeepest)
      throw std::domain_error("the target is on the surface");
    const Band& band = band_of(polar);
    const double radians = 0.6 * static_cast<double>(rule_.size());
    const double angle = std::ldexp(2 * std::numbers::pi, -around.level);
    const double width = band.widest * angle;
    const Triple<Real> to_centre = separation(band.centre, arc_at(around, 0));
    const auto distance = static_cast<double>(std::sqrt(dot(to_centre, to_centre)));
    const double size = std::max(band.length, width);
    const bool too_close = size > 0.7 * distance || !integrand_.is_resolved(size, distance, radians);
    const bool split_polar = !band.is_smooth || (too_close && band.length >= width);
    if (!split_polar && !too_close &&
        angle * static_cast<double>(patch_.body.grid.azimuthal_nodes + 6) <= 2 * radians) {
      return cell(polar, around);
    }
    Triple<Real> sum{};
    for (const int which : {0, 1}) {
      const Triple<Real> part =
          split_polar ? over(polar.half(which), around) : over(polar, around.half(which));
      for (int c = 0; c < 3; ++c) sum[c] += part[c];
    }
    return sum;
  }

 private:
  struct Circle {
    Real radius, target_less_radius, target_less_height;
    Meridian<Real> slope;  // in the patch's coordinate
    std::vector<Triple<Real>> density;
  };

  struct Band {
    Circle centre;
    double length, widest;
    bool is_smooth;  // in its shape and in the density
    std::vector<Circle> circles;
  };

  struct Arc {
    Real sine, versine;
    std::vector<Real> cardinal;
  };

  Wide half_angle() const {
    return static_cast<Wide>((patch_.angles.last_theta - patch_.angles.first_theta) / 2);
  }
  Wide theta_at(Wide t) const {
    return static_cast<Wide>(patch_.angles.first_theta) + half_angle() * (1 + t);
  }

  template <class T>
  Meridian<T> point_at(T theta) const {
    const Meridian<T> point = patch_.body.outline.at(theta, patch_.angles.piece);
    return {point.radius * patch_.body.placement.scale, point.height * patch_.body.placement.scale};
  }

  // In the patch's coordinate, and in the direction that makes the normal point outward.
  template <class T>
  Meridian<Real> slope_at(T theta) const {
    const Meridian<T> slope = patch_.body.outline.slope(theta, patch_.angles.piece);
    const Wide scale = half_angle() * patch_.body.placement.scale * patch_.orientation;
    return {Real(slope.radius * scale), Real(slope.height * scale)};
  }

  Circle circle_at(Wide t) const {
    const Meridian<Wide> point = point_at(theta_at(t));
    // A needle's slope turns fast at its tips, where an angle near π needs the extra digits.
    using Slope = std::conditional_t<std::is_same_v<Wide, double>, double, long double>;
    return {Real(point.radius),
            Real(target_.radius - point.radius),
            Real(target_.height - point.height),
            slope_at(static_cast<Slope>(theta_at(t))),
            {}};
  }

  Band& band_of(Interval polar) {
    const auto [entry, is_new] = bands_.try_emplace(polar);
    Band& band = entry->second;
    if (!is_new) return band;
    band.centre = circle_at(polar.at(Wide{0}));
    band.is_smooth = true;
    const std::complex<Real> slope(band.centre.slope.radius, band.centre.slope.height);
    for (const double t : {-1.0, -0.4, 0.4, 1.0}) {
      const auto theta = static_cast<double>(theta_at(polar.at(t)));
      const Meridian<Real> edge = slope_at(theta);
      const std::complex<Real> other(edge.radius, edge.height);
      band.length = std::max(band.length, std::ldexp(2 * static_cast<double>(std::abs(other)), -polar.level));
      band.widest = std::max(band.widest, point_at(theta).radius);
      band.is_smooth = band.is_smooth && std::abs(other - slope) < 0.2 * std::abs(slope);
    }
    // A polynomial's oscillation is even in the arc cosine.
    const Outline& outline = patch_.body.outline;
    const double degree =
        static_cast<double>(patch_.body.grid.polar_nodes + 3 * std::max(outline.a.size(), outline.b.size())) +
        8 * outline.sharpness;
    const double oscillation = degree * (std::acos(polar.at(-1.0)) - std::acos(polar.at(1.0)));
    band.is_smooth = band.is_smooth && oscillation <= 0.6 * static_cast<double>(rule_.size());
    return band;
  }

  std::vector<Triple<Real>> density_on_circle(Real t) const {
    const std::size_t count = patch_.body.grid.azimuthal_nodes;
    std::vector<Real> weights;
    Real total = 0;
    for (std::size_t i = 0; i < patch_.grid_nodes.size(); ++i) {
      const auto gap = static_cast<Real>(t - patch_.grid_nodes[i].t);
      total +=
          weights.emplace_back(static_cast<Real>(patch_.barycentric[i]) / (gap == 0 ? Real{1e-30} : gap));
    }
    std::vector<Triple<Real>> values(count);
    for (std::size_t j = 0; j < count; ++j) {
      for (int c = 0; c < patch_.channels; ++c) {
        Real sum = 0;
        for (std::size_t i = 0; i < weights.size(); ++i) sum += weights[i] * patch_.samples[i * count + j][c];
        values[j][c] = sum / total;
      }
    }
    return values;
  }

  static Arc arc_at(Interval around, Real t) {
    const Real angle = std::numbers::pi_v<Real> * around.at(t);
    return {std::sin(angle), 2 * std::sin(angle / 2) * std::sin(angle / 2), {}};
  }

  // The trigonometric cardinal functions, in barycentric form.
  const std::vector<Arc>& arcs_of(Interval around) {
    std::vector<Arc>& arcs = arcs_[around];
    const auto count = static_cast<int>(patch_.body.grid.azimuthal_nodes);
    for (std::size_t i = arcs.size(); i < rule_.size(); ++i) {
      Arc& arc = arcs.emplace_back(arc_at(around, static_cast<Real>(rule_[i].t)));
      const Real phi = azimuth_ + std::numbers::pi_v<Real> * around.at(static_cast<Real>(rule_[i].t));
      Real total = 0;
      for (int j = 0; j < count; ++j) {
        const Real half = phi / 2 - std::numbers::pi_v<Real> * j / count;
        const Real gap = count % 2 == 0 ? std::tan(half) : std::sin(half);
        total += arc.cardinal.emplace_back((j % 2 == 0 ? 1 : -1) / (gap == 0 ? Real{1e-30} : gap));
      }
      for (Real& value : arc.cardinal) value /= total;
    }
    return arcs;
  }

  static Triple<Real> separation(const Circle& circle, const Arc& arc) {
    return {circle.target_less_radius + circle.radius * arc.versine, -circle.radius * arc.sine,
            circle.target_less_height};
  }

  Triple<Real> at_node(const Circle& circle, const Arc& arc) const {
    Triple<Real> density{};
    for (int c = 0; c < patch_.channels; ++c) {
      Real sum = 0;
      for (std::size_t j = 0; j < arc.cardinal.size(); ++j) sum += arc.cardinal[j] * circle.density[j][c];
      density[c] = sum;
    }
    const Real speed =
        std::sqrt(circle.slope.radius * circle.slope.radius + circle.slope.height * circle.slope.height);
    const Real outward = -circle.slope.height / speed;
    Triple<Real> value =
        integrand_(separation(circle, arc),
                   {outward * (1 - arc.versine), outward * arc.sine, circle.slope.radius / speed}, density);
    for (Real& component : value) component *= circle.radius * speed;
    return value;
  }

  Triple<Real> cell(Interval polar, Interval around) {
    std::vector<Circle>& circles = band_of(polar).circles;
    for (std::size_t i = circles.size(); i < rule_.size(); ++i) {
      const Wide t = polar.at(static_cast<Wide>(rule_[i].t));
      circles.emplace_back(circle_at(t)).density = density_on_circle(static_cast<Real>(t));
    }
    const std::vector<Arc>& arcs = arcs_of(around);
    const Real area = std::ldexp(std::numbers::pi_v<Real>, -polar.level - around.level);
    Triple<Real> sum{};
    for (std::size_t i = 0; i < rule_.size(); ++i) {
      for (std::size_t j = 0; j < rule_.size(); ++j) {
        const Triple<Real> value = at_node(circles[i], arcs[j]);
        for (int c = 0; c < 3; ++c)
          sum[c] += area * static_cast<Real>(rule_[i].weight * rule_[j].weight) * value[c];
      }
    }
    return sum;
  }

  const Patch& patch_;
  Integrand integrand_;
  const std::vector<GaussNode>& rule_;
  Meridian<Wide> target_;
  Real azimuth_;
  std::map<Interval, Band> bands_;
  std::map<Interval, std::vector<Arc>> arcs_;
};

std::vector<long double> barycentric_weights(const std::vector<GaussNode>& nodes) {
  std::vector<long double> weights(nodes.size(), 1);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    for (std::size_t j = 0; j < nodes.size(); ++j) weights[i] /= i == j ? 1 : 2 * (nodes[i].t - nodes[j].t);
  }
  return weights;
}

template <class Real>
Triple<Real> about_axis(const Triple<Real>& v, const std::complex<Real>& turn) {
  return {v[0] * turn.real() - v[1] * turn.imag(), v[0] * turn.imag() + v[1] * turn.real(), v[2]};
}

template <class Real>
Triple<Real> turned(const Body& body, const Triple<Real>& v, bool inverse) {
  const QuadVector result = body.turned({v[0], v[1], v[2]}, inverse);
  return {Real(result[0]), Real(result[1]), Real(result[2])};
}

template <class Real, class Wide>
Triple<Real> at_target(typename PatchIntegral<Real, Wide>::Patch patch, const Integrand& integrand,
                       const std::vector<GaussNode>& rule, const double* target) {
  const Vector3& centre = patch.body.placement.center;
  const QuadVector x = patch.body.turned(
      {Quad{target[0]} - centre[0], Quad{target[1]} - centre[1], Quad{target[2]} - centre[2]}, true);
  const Real azimuth = std::atan2(Real(x[1]), Real(x[0]));
  const std::complex<Real> turn = std::polar(Real{1}, azimuth);
  if (patch.channels == 3) {
    for (Triple<Real>& sample : patch.samples) sample = about_axis(sample, std::conj(turn));
  }
  const Meridian<Wide> meridian{Wide(square_root(x[0] * x[0] + x[1] * x[1])), Wide(x[2])};
  const Integrand in_frame = integrand.in_frame([&](const Triple<long double>& vector) {
    return about_axis(turned(patch.body, vector, true), std::complex<long double>(std::conj(turn)));
  });
  const Triple<Real> value =
      PatchIntegral<Real, Wide>(patch, in_frame, rule, meridian, azimuth).over({0, 0}, {0, 0});
  return integrand.gives_vector() ? turned(patch.body, about_axis(value, turn), false) : value;
}

int results_of_part(const Kernel& kernel, Output output) {
  return output == Output::kValue ? channels(kernel) : output == Output::kGradient ? 3 : 1;
}

// part(0) or, for a gradient, its real and imaginary parts or a velocity's three slopes in turn.
template <class Part>
std::vector<double> all_parts(const Kernel& kernel, Output output, const Part& part) {
  const int count = output == Output::kGradient ? channels(kernel) : 1;
  std::vector<double> values;
  for (int which = 0; which < count; ++which) {
    const std::vector<double> own = part(which);
    values.resize(count * own.size());
    for (std::size_t i = 0; i < own.size(); ++i) values[count * i + which] = own[i];
  }
  return values;
}

template <class Real, class Wide>
std::vector<double> integrate(const std::vector<Body>& bodies, const Kernel& kernel,
                              std::span<const double> density, std::span<const double> targets, int order,
                              Output output = Output::kValue, int part = 0) {
  const int count = channels(kernel);
  const int results = results_of_part(kernel, output);
  const Integrand integrand(kernel, output, part);
  const std::vector<GaussNode> rule = gauss_nodes(order);
  std::vector<Real> sums(targets.size() / 3 * results);
  for (const Body& body : bodies) {
    const std::vector<GaussNode> grid_nodes = gauss_nodes(static_cast<int>(body.grid.polar_nodes));
    const std::vector<long double> barycentric = barycentric_weights(grid_nodes);
    for (const Patch& angles : body.patches()) {
      typename PatchIntegral<Real, Wide>::Patch patch{
          body, angles, body.outline.orientation(), grid_nodes, barycentric, {}, count};
      for (std::int64_t node = 0; node < body.grid.polar_nodes * body.grid.azimuthal_nodes;
           ++node, density = density.subspan(count)) {
        Triple<Real> sample{};
        std::copy_n(density.begin(), count, sample.begin());
        patch.samples.push_back(count == 3 ? turned(body, sample, true) : sample);
      }
      for (std::size_t i = 0; i < targets.size() / 3; ++i) {
        const Triple<Real> value = at_target<Real, Wide>(patch, integrand, rule, &targets[3 * i]);
        for (int c = 0; c < results; ++c) sums[i * results + c] += value[c];
      }
    }
  }
  return {sums.begin(), sums.end()};
}

}  // namespace

int channels(const Kernel& kernel) { return kernel.is_complex() ? 2 : kernel.components(); }

std::vector<double> potential(const std::vector<Body>& bodies, const Kernel& kernel,
                              std::span<const double> density, std::span<const double> targets,
                              Precision precision) {
  constexpr int kOrder = 12;
  constexpr int kQuickOrder = 10;
  return precision == Precision::kExtended
             ? integrate<long double, Quad>(bodies, kernel, density, targets, kOrder)
             : integrate<double, Quad>(bodies, kernel, density, targets, kQuickOrder);
}

std::vector<double> derivative(const std::vector<Body>& bodies, const Kernel& kernel, Output output,
                               std::span<const double> density, std::span<const double> targets,
                               std::span<const double> normals) {
  constexpr int kOrder = 12;
  const auto of_kernel = [&](Output own) {
    return all_parts(kernel, own, [&](int part) {
      return integrate<long double, Quad>(bodies, kernel, density, targets, kOrder, own, part);
    });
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
  const std::size_t count = channels(kernel);
  const std::size_t results = results_of_part(kernel, output);
  return all_parts(kernel, output, [&](int part) {
    const Integrand integrand(kernel, output, part);
    std::vector<long double> sums(targets.size() / 3 * results);
    for (std::size_t i = 0; i < targets.size() / 3; ++i) {
      for (std::size_t j = 0; j < sources.size(); ++j) {
        Triple<double> r{};
        for (int c = 0; c < 3; ++c) r[c] = targets[3 * i + c] - sources[j].position[c];
        if (dot(r, r) == 0) continue;
        Triple<double> strength{};
        std::copy_n(&strengths[j * count], count, strength.begin());
        const Triple<double> term = integrand(r, sources[j].normal, strength);
        for (std::size_t c = 0; c < results; ++c) sums[i * results + c] += term[c];
      }
    }
    return std::vector<double>(sums.begin(), sums.end());
  });
}

std::vector<double> potential_in_double(const std::vector<Body>& bodies, const Kernel& kernel,
                                        std::span<const double> density, std::span<const double> targets,
                                        int order) {
  return integrate<double, double>(bodies, kernel, density, targets, order);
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
