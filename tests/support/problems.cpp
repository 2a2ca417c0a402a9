#include "tests/support/problems.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <sstream>

#include "tests/reference/gauss.hpp"

namespace s3q::testing {
namespace {

constexpr double kPi = std::numbers::pi;

int pick(Random& random, int count) { return static_cast<int>(random() % count); }

double either_side(Random& random, double distance) { return pick(random, 2) == 0 ? distance : -distance; }

// With a = b the curve is a graph over the angle, and with a alone varying a graph over the height.
Outline wavy_outline(Random& random) {
  Outline outline{{1}, {log_uniform(random, 0.3, 4)}};
  const int terms = 1 + pick(random, 9);
  for (int j = 0; j < terms; ++j) outline.a.push_back(uniform(random, -0.8, 0.8) / terms);
  if (pick(random, 2) == 0) outline.b = outline.a;
  return outline;
}

// Corners at rising angles about a centre, so that no two sides cross. A side bulges only so far that it
// keeps to its own sector.
Outline random_chain(Random& random, bool is_ring) {
  const int sides = (is_ring ? 3 : 2) + pick(random, 5);
  const double tallness = log_uniform(random, 0.2, 5);
  const double offset = pick(random, 3) == 0 ? uniform(random, -8, 8) : 0;
  const double hole = is_ring ? 1 + log_uniform(random, 0.05, 10) : 0;
  std::vector<reference::Meridian<double>> corners;
  for (int i = 0; i < sides + (is_ring ? 0 : 1); ++i) {
    const bool is_end = !is_ring && (i == 0 || i == sides);
    const double angle = (is_ring ? 2 : 1) * kPi / sides * (i + (is_end ? 0 : uniform(random, -0.2, 0.2)));
    const double distance = uniform(random, 0.4, 1);
    corners.push_back(
        {is_end ? 0 : hole + distance * std::sin(angle), offset + tallness * distance * std::cos(angle)});
  }
  if (is_ring) corners.push_back(corners.front());
  if (pick(random, 2) == 0) std::ranges::reverse(corners);
  Outline outline = Outline::polygon(corners);
  for (reference::Segment& segment : outline.segments) {
    if (pick(random, 2) == 0) segment.turn = either_side(random, log_uniform(random, 1e-6, 0.05));
  }
  return outline;
}

Outline random_outline(Random& random) {
  switch (pick(random, 13)) {
    case 8:
      return Outline::torus(
          1, pick(random, 2) == 0 ? log_uniform(random, 1e-3, 0.5) : 1 - log_uniform(random, 1e-3, 0.5));
    case 9:
      return Outline::spherocylinder(1, 2 + log_uniform(random, 1e-3, 100));
    case 10:
    case 11:
    case 12:
      return random_chain(random, pick(random, 3) == 0);
    case 0:
      return Outline::spheroid(1, log_uniform(random, 1e-3, 1e3));
    case 1:
      return Outline::spheroid(1, 1 + pick(random, 2) * log_uniform(random, 1e-15, 1e-2));
    case 2:
      return Outline::peanut(1 + log_uniform(random, 0.05, 3));
    case 3:
      return Outline::capsule(1, log_uniform(random, 0.5, 20), log_uniform(random, 0.5, 10));
    case 4:
    case 5:
      return wavy_outline(random);
    default:
      return Outline::spheroid(1, log_uniform(random, 0.1, 10));
  }
}

Matrix3 random_rotation(Random& random) {
  const Body first{
      {}, {}, {.axis = {uniform(random, -1, 1), uniform(random, -1, 1), uniform(random, -1, 1)}}};
  const Body second{
      {}, {}, {.axis = {uniform(random, -1, 1), uniform(random, -1, 1), uniform(random, -1, 1)}}};
  Matrix3 matrix{};
  for (int j = 0; j < 3; ++j) {
    reference::QuadVector column{};
    column[j] = 1;
    column = second.turned(first.turned(column));
    for (int i = 0; i < 3; ++i) matrix[i][j] = static_cast<double>(column[i]);
  }
  return matrix;
}

// In any direction that is not along a face.
Vector3 beside_a_joint(const Body& body, double distance, double phi, Random& random) {
  const auto joint = static_cast<std::size_t>(pick(random, body.outline.piece_count() + 1));
  const std::vector<reference::Segment>& segments = body.outline.segments;
  const reference::Meridian<double> corner =
      joint < segments.size() ? segments[joint].start : segments.back().end;
  const double theta = kPi * static_cast<double>(joint) / body.outline.piece_count();
  double angle = 0;
  const auto is_along = [&](int piece) {
    const auto slope = body.outline.slope(piece < 0                             ? kPi
                                          : piece == body.outline.piece_count() ? 0
                                                                                : theta,
                                          (piece + body.outline.piece_count()) % body.outline.piece_count());
    return std::abs(std::sin(angle - std::atan2(slope.radius, slope.height))) < 0.2;
  };
  do {
    angle = uniform(random, 0, corner.radius > 0 ? 2 * kPi : kPi);
  } while (is_along(static_cast<int>(joint) - 1) || is_along(static_cast<int>(joint)));
  const reference::Quad radius =
      reference::Quad{corner.radius} * body.placement.scale + distance * std::sin(angle);
  const auto offset =
      body.turned({radius * std::cos(phi), radius * std::sin(phi),
                   reference::Quad{corner.height} * body.placement.scale + distance * std::cos(angle)});
  Vector3 world;
  for (int c = 0; c < 3; ++c) world[c] = static_cast<double>(body.placement.center[c] + offset[c]);
  return world;
}

Body random_body(Random& random, double scale) {
  Body body{random_outline(random), {2 + pick(random, 39), 3 + pick(random, 38), 1}};
  const double own_scale = scale * uniform(random, 0.5, 1.5);
  if (body.outline.segments.empty() && pick(random, 2) == 0) {
    for (auto* series : {&body.outline.a, &body.outline.b}) {
      for (double& term : *series) term *= own_scale;
    }
  } else {
    body.placement.scale = own_scale;
  }
  if (body.outline.piece_count() > 1) body.grid.polar_nodes = 2 + pick(random, 15);
  if (pick(random, 6) == 0) {  // graded toward the end of the first piece
    for (int level = 1 + pick(random, 5); level > 0; --level)
      body.grid.patch_edges.push_back(kPi / body.outline.piece_count() * (1 - std::pow(0.15, level)));
    body.grid.polar_nodes = 2 + pick(random, 11);
  } else if (pick(random, 3) == 0)
    body.grid = {2 + pick(random, 15), body.grid.azimuthal_nodes, 2 + pick(random, 4)};
  if (pick(random, 2) == 0) {
    for (double& x : body.placement.center) x = scale * uniform(random, -3, 3);
    for (double& x : body.placement.axis) x = uniform(random, -1, 1);
    if (pick(random, 3) == 0)
      body.placement = {.center = body.placement.center,
                        .rotation = random_rotation(random),
                        .scale = body.placement.scale};
  }
  return body;
}

double extent(const Body& body) {
  double largest = 0;
  for (int i = 0; i <= 64; ++i) {
    const auto point = body.outline.at(kPi * i / 64);
    largest = std::max(largest, std::hypot(point.radius, point.height));
  }
  return largest * body.placement.scale;
}

// One product of a Chebyshev polynomial and a Fourier mode, the hardest kind for the predictors.
Values single_mode_density(const Scene& scene, const Kernel& kernel, const Body& body, Random& random) {
  const Grid& grid = body.grid;
  const std::vector<reference::Patch> patches = body.patches();
  const int degree = pick(random, static_cast<int>(grid.polar_nodes));
  const int mode = pick(random, static_cast<int>(grid.azimuthal_nodes) / 2 + 1);
  return sample(scene, kernel, [&](const Node& node, int channel) {
    const auto patch = std::ranges::find_if(
        patches, [&](const reference::Patch& one) { return node.theta <= one.last_theta; });
    const auto t = static_cast<double>(
        2 * (node.theta - patch->first_theta) / (patch->last_theta - patch->first_theta) - 1);
    return std::cos(degree * std::acos(t)) * std::cos(mode * node.phi + channel + 0.3);
  });
}

std::string describe(const Problem& problem, const char* density) {
  std::ostringstream text;
  text << problem.kernel.name() << " at wavenumber " << problem.kernel.wavenumber() << ", " << density
       << " density";
  for (const Body& body : problem.bodies) {
    text << "; a " << body.outline.a[0] << ", b " << body.outline.b[0] << ", " << body.outline.a.size()
         << " terms, sharpness " << body.outline.sharpness << ", kind " << static_cast<int>(body.outline.kind)
         << ", " << body.outline.piece_count() << " pieces, scale " << body.placement.scale << ", grid "
         << body.patches().size() << " x " << body.grid.polar_nodes << " x " << body.grid.azimuthal_nodes;
  }
  return text.str();
}

}  // namespace

double uniform(Random& random, double from, double to) {
  return from + (to - from) * std::ldexp(static_cast<double>(random() >> 11U), -53);
}

double log_uniform(Random& random, double from, double to) {
  return std::exp(uniform(random, std::log(from), std::log(to)));
}

std::vector<Kernel> all_kernels(double wavenumber) {
  return {Kernel::laplace_single(),
          Kernel::laplace_double(),
          Kernel::helmholtz_single(wavenumber),
          Kernel::helmholtz_double(wavenumber),
          Kernel::yukawa_single(wavenumber),
          Kernel::yukawa_double(wavenumber),
          Kernel::stokes_single(),
          Kernel::stokes_double()};
}

Values sample(const Scene& scene, const Kernel& kernel,
              const std::function<double(const Node&, int)>& field) {
  Values density;
  for (const Node& node : scene.nodes()) {
    for (int c = 0; c < reference::channels(kernel); ++c) density.push_back(field(node, c));
  }
  return density;
}

Values smooth_density(const Scene& scene, const Kernel& kernel, double frequency) {
  return sample(scene, kernel, [&](const Node& node, int c) {
    const Vector3& y = node.position;
    return 0.3 +
           0.7 * std::sin(frequency * (0.8 * y[c] - 0.6 * y[(c + 1) % 3] + 0.4 * y[(c + 2) % 3]) + c + 0.5);
  });
}

Values rough_density(const Scene& scene, const Kernel& kernel, Random& random) {
  return sample(scene, kernel, [&](const Node& /*node*/, int /*channel*/) { return uniform(random, -1, 1); });
}

Values rough_continuous_density(const std::vector<Body>& bodies, const Kernel& kernel, Random& random) {
  const int channels = reference::channels(kernel);
  Values density;
  for (const Body& body : bodies) {
    const Grid& grid = body.grid;
    const std::int64_t columns = grid.azimuthal_nodes * channels;
    const auto patches = static_cast<int>(body.patches().size());
    const bool is_ring = body.outline.at(0.0).radius > 0;
    for (int patch = 0; patch < patches; ++patch) {
      Values terms((grid.polar_nodes - 2) * columns);
      for (double& term : terms) term = uniform(random, -1, 1) / std::sqrt(grid.polar_nodes);
      for (const auto& node : reference::gauss_nodes(static_cast<int>(grid.polar_nodes))) {
        for (std::int64_t column = 0; column < columns; ++column) {
          long double sum = 0;
          for (std::int64_t j = 0; j < grid.polar_nodes - 2; ++j)
            sum += terms[j * columns + column] * std::cos(j * std::acos(node.t));
          const long double slope =
              (is_ring ? 0 : 2 * patch + 1 + node.t) / patches * (column % channels - 0.6L);
          density.push_back(static_cast<double>((1 - node.t * node.t) * sum + slope / 2 + 0.3L));
        }
      }
    }
  }
  return density;
}

Values shell_targets(const Body& body, int count, double closest, double farthest, Random& random) {
  const double size = body.size();
  Values targets;
  for (int i = 0; i < count; ++i) {
    const double theta = std::acos(uniform(random, -1, 1));
    const double phi = uniform(random, 0, 2 * kPi);
    const Vector3 point =
        body.point(theta, phi, either_side(random, size * log_uniform(random, closest, farthest)));
    targets.insert(targets.end(), point.begin(), point.end());
  }
  return targets;
}

Vector3 awkward_target(const Body& body, double closest, Random& random) {
  const double size = body.size();
  const auto& [x, y, z] = body.placement.center;
  double theta = uniform(random, 0, kPi);
  double phi = uniform(random, 0, 2 * kPi);
  double distance =
      either_side(random, log_uniform(random, closest * (extent(body) + std::hypot(x, y, z)), size));
  const std::vector<reference::Patch> patches = body.patches();
  const reference::Patch& patch = patches[pick(random, static_cast<int>(patches.size()))];
  const auto in_patch = [&](double share) {
    return static_cast<double>(patch.first_theta + share * (patch.last_theta - patch.first_theta));
  };
  const auto over_node = [&](std::int64_t order, int level) {
    const auto nodes = reference::gauss_nodes(static_cast<int>(order));
    const int panel = pick(random, 1 << level);
    return in_patch(std::ldexp(
        panel + static_cast<double>(1 + nodes[pick(random, static_cast<int>(order))].t) / 2, -level));
  };
  const int kind = pick(random, body.outline.piece_count() > 1 ? 16 : 12);
  if (body.outline.piece_count() > 1 && (kind <= 2 || kind >= 12))
    return beside_a_joint(body, std::abs(distance), phi, random);
  switch (kind) {
    case 0:
      theta = kPi * pick(random, 2);
      break;
    case 1:
      theta = std::abs(kPi * pick(random, 2) - log_uniform(random, closest, 0.3));
      break;
    case 2:
      theta = in_patch(pick(random, 16) / 16.0);
      break;
    case 3:
      theta = over_node(body.grid.polar_nodes, 0);
      phi = 2 * kPi / static_cast<double>(body.grid.azimuthal_nodes) * pick(random, 3);
      break;
    case 4:
      theta = over_node(16, 3 + pick(random, 4));
      phi = 0;
      break;
    case 5: {
      const double height = extent(body) * uniform(random, -1.2, 1.2) * std::min(pick(random, 4), 1);
      const auto offset = body.turned({pick(random, 2) * size * log_uniform(random, 1e-14, 0.1), 0, height});
      return {x + static_cast<double>(offset[0]), y + static_cast<double>(offset[1]),
              z + static_cast<double>(offset[2])};
    }
    case 6:
      distance = extent(body) * log_uniform(random, 0.3, 100);
      break;
    case 7:
    case 8:
      distance = either_side(random, size * log_uniform(random, 0.02, 5));
      break;
    default:
      break;
  }
  return body.point(theta, phi, distance);
}

namespace {

double random_unit(Random& random) { return pick(random, 4) == 0 ? log_uniform(random, 1e-9, 1e9) : 1.0; }

// The targets lie around so many of the first bodies.
Problem random_problem_on(const std::vector<Body>& bodies, std::size_t surrounded, Random& random,
                          int targets) {
  double longest = 0;
  for (const Body& body : bodies) longest = std::max(longest, extent(body));
  const int index = pick(random, 8);
  const bool decays = all_kernels(1)[index].name().starts_with("yukawa");
  const double wavenumber =
      pick(random, 4) == 0 ? log_uniform(random, 1e-4, 1) : log_uniform(random, 1, decays ? 3000 : 40);
  Problem problem{bodies, all_kernels(wavenumber / longest)[index], {}, {}};

  const Scene scene = make_scene(bodies);
  const int kind = pick(random, 4);
  problem.density = kind == 0 ? rough_density(scene, problem.kernel, random)
                    : kind == 1
                        ? single_mode_density(scene, problem.kernel, bodies[0], random)
                        : smooth_density(scene, problem.kernel, log_uniform(random, 1e-3, 8) / longest);
  problem.description = describe(problem, kind == 0 ? "rough" : kind == 1 ? "single-mode" : "smooth");
  for (int i = 0; i < targets; ++i) {
    const Vector3 point = awkward_target(bodies[i % surrounded], 3e-14, random);
    problem.targets.insert(problem.targets.end(), point.begin(), point.end());
  }
  return problem;
}

}  // namespace

Problem random_problem(Random& random, int targets) {
  const double scale = random_unit(random);
  std::vector<Body> bodies{random_body(random, scale)};
  if (pick(random, 6) == 0) bodies.push_back(random_body(random, scale));
  return random_problem_on(bodies, bodies.size(), random, targets);
}

Problem random_crowd(Random& random, int targets) {
  const double scale = random_unit(random);
  std::vector<Body> bodies;
  Vector3 centre{};
  for (int count = 3 + pick(random, 10); count > 0; --count) {
    Body body = random_body(random, scale * (pick(random, 4) == 0 ? log_uniform(random, 1e-3, 1) : 1));
    body.grid.polar_nodes = 2 + pick(random, 7);
    body.grid.azimuthal_nodes = 3 + pick(random, 6);
    const double step = extent(body) * (pick(random, 3) == 0 ? log_uniform(random, 3, 100) : 2);
    for (double& x : centre) x += step * uniform(random, -1, 1);
    body.placement.center = centre;
    bodies.push_back(body);
  }
  return random_problem_on(bodies, 1 + pick(random, 2), random, targets);
}

Values results_for(const Plan& plan, const Kernel& kernel) {
  return Values(plan.target_count() * plan.result_components() * (kernel.is_complex() ? 2 : 1), NAN);
}

Evaluation evaluate(const Plan& plan, const Kernel& kernel, const Values& density) {
  Evaluation result{results_for(plan, kernel), {}};
  result.report =
      with_spans(kernel, density, result.values, [&](auto in, auto out) { return plan.evaluate(in, out); });
  return result;
}

Evaluation evaluate(const Scene& scene, const Kernel& kernel, const Values& density, const Values& targets,
                    const Options& options) {
  Plan plan(scene, kernel, options);
  plan.set_targets(targets);
  return evaluate(plan, kernel, density);
}

Evaluation evaluate(const Problem& problem, const Options& options) {
  return evaluate(make_scene(problem.bodies), problem.kernel, problem.density, problem.targets, options);
}

Values node_targets(const Scene& scene) {
  Values targets;
  for (const Node& node : scene.nodes())
    targets.insert(targets.end(), node.position.begin(), node.position.end());
  return targets;
}

double largest_difference(const Values& a, const Values& b) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  if (a.size() != b.size()) return kInfinity;
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (std::isnan(a[i] - b[i])) return kInfinity;
    largest = std::max(largest, std::abs(a[i] - b[i]));
  }
  return largest;
}

Answer::Answer(Problem problem, reference::Precision precision)
    : problem_(std::move(problem)),
      exact_(reference::potential(problem_.bodies, problem_.kernel, problem_.density, problem_.targets,
                                  precision)),
      scale_(reference::error_scale(problem_.bodies, problem_.kernel, problem_.density)) {}

double Answer::unforgiven_error(std::size_t target, const Values& value) const {
  const auto point = std::span(problem_.targets).subspan(3 * target, 3);
  double magnitude = std::hypot(point[0], point[1], point[2]);
  for (const Body& body : problem_.bodies) {
    const auto& [x, y, z] = body.placement.center;
    magnitude = std::max(magnitude, std::hypot(x, y, z));
  }
  const auto exact_at = [&](std::span<const double> x) {
    return reference::potential(problem_.bodies, problem_.kernel, problem_.density, x);
  };
  const Values exact = exact_at(point);
  double error = largest_difference(value, exact);
  for (int c = 0; c < 3; ++c) {
    Values moved(point.begin(), point.end());
    moved[c] += 2 * std::numeric_limits<double>::epsilon() * magnitude;
    error -= largest_difference(exact_at(moved), exact);
  }
  return error;
}

double Answer::error_over_promise(const Values& values, double tolerance, std::size_t* worst_target) const {
  const std::size_t count = reference::channels(problem_.kernel);
  const double promise = tolerance * scale_;
  double worst = 0;
  for (std::size_t target = 0; target < exact_.size() / count; ++target) {
    const auto part = [&](const Values& all) {
      return Values(&all.at(target * count), &all.at(target * count) + count);
    };
    double error = largest_difference(part(values), part(exact_));
    if (error > promise / 4) error = unforgiven_error(target, part(values));
    if (error / promise <= worst) continue;
    worst = error / promise;
    if (worst_target != nullptr) *worst_target = target;
  }
  return worst;
}

}  // namespace s3q::testing
