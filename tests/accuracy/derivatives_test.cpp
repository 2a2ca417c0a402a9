// Gradients and pressures, against brute force and against identities.
#include "tests/support/backends.hpp"

namespace s3q::testing {
namespace {

using Derivatives = OnEachBackend;
S3Q_ON_EACH_BACKEND(Derivatives);

struct Known {
  Problem problem;
  Values exact;
};

// The reference loses digits close to a double layer, so the identities below serve there.
const std::vector<Known>& sweep() {
  static const std::vector<Known> kKnown = [] {
    Random random(1);
    const std::vector<Body> bodies{{Outline::peanut(2.2), {8, 9, 2}, {{1, -2, 0.5}, {1, 2, -2}}}};
    std::vector<Known> known;
    for (const Kernel& kernel : all_kernels(1.5)) {
      Problem problem{bodies, kernel, rough_continuous_density(bodies, kernel, random), {}};
      const double closest = kernel.name().ends_with("single") ? 1e-12 : 1e-6;
      for (int i = 0; i < 10; ++i) append(problem.targets, awkward_target(bodies[0], closest, random));
      known.push_back({problem, reference::derivative(bodies, kernel, problem.density, problem.targets)});
    }
    return known;
  }();
  return kKnown;
}

TEST_P(Derivatives, KeepThePromiseOnRoughDensities) {
  for (const auto& [problem, exact] : sweep()) {
    const Output output = reference::derivative_of(problem.kernel);
    const double scale = reference::error_scale(problem.bodies, problem.kernel, problem.density, output);
    for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
      const Options options{.tolerance = tolerance, .fft_at_each_node = tolerance == 1e-6, .output = output};
      EXPECT_LE(largest_difference(evaluate(problem, with(options)).values, exact), tolerance * scale)
          << problem.kernel.name() << " at " << tolerance;
    }
  }
}

// For u = x y + z, Green's identity gives ∇S[∂u/∂n] - ∇D[u] = ∇u inside and 0 outside.
TEST_P(Derivatives, SatisfyGreensIdentityDownToTheSurface) {
  const Body body{Outline::spheroid(1, 1.5), {40, 12}};
  const Scene scene = make_scene({body});
  const Kernel single = Kernel::laplace_single();
  const Values trace = sample(scene, single, [](const Node& node, int) {
    return node.position[0] * node.position[1] + node.position[2];
  });
  const Values flux = sample(scene, single, [](const Node& node, int) {
    return node.position[1] * node.normal[0] + node.position[0] * node.normal[1] + node.normal[2];
  });
  for (const Side side : {Side::kExterior, Side::kInterior}) {
    const bool inside = side == Side::kInterior;
    Values targets;
    for (const double distance : {0.0, 1e-13, 1e-8, 1e-3}) {
      for (const double theta : {0.0, 1e-7, 1.0, 2.9})
        append(targets, body.point(theta, 2, inside ? -distance : distance));
    }
    const Options options = with({.tolerance = 1e-9, .side = side, .output = Output::kGradient});
    Values gradient = evaluate(scene, single, flux, targets, options).values;
    const Values dipoles = evaluate(scene, Kernel::laplace_double(), trace, targets, options).values;
    Values exact;
    for (std::size_t i = 0; i < targets.size(); ++i) gradient[i] -= dipoles[i];
    for (std::size_t i = 0; i < targets.size(); i += 3)
      append(exact, inside ? Vector3{targets[i + 1], targets[i], 1} : Vector3{});
    EXPECT_LE(largest_difference(gradient, exact), 3e-9);
  }
}

// The Stokeslet of the normal has no velocity, and a pressure of -1 inside.
TEST_P(Derivatives, GiveThePressureOfTheNormalOnEachSide) {
  const Body body{Outline::spheroid(1, 1), {24, 6}, {{0, 1, 0}, {1, 0, 1}}};
  const Scene scene = make_scene({body});
  const Kernel kernel = Kernel::stokes_single();
  const Values normals = sample(scene, kernel, [](const Node& node, int c) { return node.normal[c]; });
  const Vector3 point = body.point(0.7, 4, 0);
  const auto pressure = [&](Side side) {
    return evaluate(scene, kernel, normals, {point.begin(), point.end()},
                    with({.tolerance = 1e-9, .side = side, .output = Output::kPressure}))
        .values.at(0);
  };
  EXPECT_NEAR(pressure(Side::kExterior), 0, 1e-9);
  EXPECT_NEAR(pressure(Side::kPrincipal), -0.5, 1e-9);
  EXPECT_NEAR(pressure(Side::kInterior), -1, 1e-9);
  EXPECT_TRUE(refuses([&] { pressure(Side::kNone); }, "target 0", ErrorCode::kTargetOnSurface));
}

TEST(DerivativeOptions, AreChecked) {
  const Scene scene = one_body(Shape::spheroid(1, 2), {8, 8});
  const auto plan = [&](const Kernel& kernel, double tolerance, Output output) {
    return [=] { Plan(scene, kernel, {.tolerance = tolerance, .output = output}); };
  };
  EXPECT_TRUE(refuses(plan(Kernel::laplace_single(), 1e-10, Output::kGradient), "at least 1e-09"));
  EXPECT_TRUE(refuses(plan(Kernel::laplace_single(), 1e-6, Output::kPressure), "no such output"));
  EXPECT_TRUE(refuses(plan(Kernel::stokes_double(), 1e-6, Output::kGradient), "no such output"));
}

}  // namespace
}  // namespace s3q::testing
