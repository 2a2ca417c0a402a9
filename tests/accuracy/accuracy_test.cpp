// The promise, against brute force.
#include <numbers>

#include "tests/support/backends.hpp"
#include "tests/support/random_problems.hpp"

namespace s3q::testing {
namespace {

using Accuracy = OnEachBackend;
S3Q_ON_EACH_BACKEND(Accuracy);

Problem with_awkward_targets(std::vector<Body> bodies, const Kernel& kernel, bool rough, int targets,
                             Random& random) {
  const Scene scene = make_scene(bodies);
  Problem problem{std::move(bodies),
                  kernel,
                  rough ? rough_density(scene, kernel, random) : smooth_density(scene, kernel),
                  {}};
  for (int i = 0; i < targets; ++i)
    append(problem.targets, awkward_target(problem.bodies[i % problem.bodies.size()], 1e-13, random));
  problem.description = std::string(kernel.name()) + (rough ? ", rough" : ", smooth");
  return problem;
}

// Each kernel with a smooth density on a spheroid, and with a rough one on a tilted peanut in patches.
const std::vector<Answer>& sweep() {
  static const std::vector<Answer> kAnswers = [] {
    Random random(1);
    std::vector<Answer> answers;
    for (const Kernel& kernel : with_lossy_kernels(2.5)) {
      answers.emplace_back(
          with_awkward_targets({{Outline::spheroid(1, 3), {30, 24}}}, kernel, false, 20, random));
      answers.emplace_back(with_awkward_targets(
          {{Outline::peanut(2.2), {7, 11, 3}, {{1, -2, 0.5}, {1, 2, -2}}}}, kernel, true, 14, random));
    }
    return answers;
  }();
  return kAnswers;
}

void expect_promise(const Answer& answer, const Options& options) {
  const Evaluation result = evaluate(answer.problem(), options);
  EXPECT_EQ(result.report.backend, options.backend);
  const Answer::Verdict verdict = answer.judge(result.values, options.tolerance);
  EXPECT_LE(verdict.unforgiven, 1) << answer.problem().description << ", tolerance " << options.tolerance
                                   << ", target " << verdict.worst_target;
}

TEST_P(Accuracy, EveryKernelAtEveryTolerance) {
  for (const Answer& answer : sweep()) {
    for (const double tolerance : {1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12})
      expect_promise(answer, with({.tolerance = tolerance}));
  }
}

TEST_P(Accuracy, WithPanelsOfOrder32) {
  for (const Answer& answer : sweep()) {
    for (const double tolerance : {1e-5, 1e-12})
      expect_promise(answer, with({.tolerance = tolerance, .panel_order = 32}));
  }
}

TEST_P(Accuracy, WithAnFftAtEachNode) {
  for (const Answer& answer : sweep()) {
    for (const double tolerance : {1e-5, 1e-12})
      expect_promise(answer, with({.tolerance = tolerance, .fft_at_each_node = true}));
  }
}

TEST_P(Accuracy, OnHardShapes) {
  static const std::vector<Answer> kAnswers = [] {
    Random random(2);
    const std::vector<std::vector<Body>> scenes{
        {{Outline::spheroid(1, 1), {12, 9}}},
        {{Outline::spheroid(1, 1e-3), {10, 8}}},
        {{Outline::spheroid(1, 200), {16, 6}}},
        {{Outline::capsule(1, 6, 4), {20, 8}, {{0, 0, 0}, {0, 0, -1}}}},
        {{Outline::star(), {2, 3}}},
        {{Outline::peanut(1.05), {14, 12}}},
        {{Outline::spheroid(1, 2), {12, 12}},
         {Outline::spheroid(0.5, 1), {8, 10}, {{2.000001, 0, 0}, {-1, 0, 0}}}}};
    std::vector<Answer> answers;
    for (const auto& bodies : scenes) {
      for (const Kernel& kernel : {Kernel::laplace_single(), Kernel::stokes_double()}) {
        answers.emplace_back(with_awkward_targets(bodies, kernel, true, 10, random));
      }
    }
    return answers;
  }();
  for (const Answer& answer : kAnswers) {
    for (const double tolerance : {1e-4, 1e-12}) expect_promise(answer, with({.tolerance = tolerance}));
  }
}

TEST_P(Accuracy, AtExtremeWavenumbers) {
  static const std::vector<Answer> kAnswers = [] {
    Random random(3);
    std::vector<Answer> answers;
    for (const Kernel& kernel :
         {Kernel::helmholtz_double(0), Kernel::helmholtz_single(1e-6), Kernel::helmholtz_double(25),
          Kernel::yukawa_double(1e-6), Kernel::yukawa_single(1000), Kernel::yukawa_double(1000)}) {
      answers.emplace_back(
          with_awkward_targets({{Outline::spheroid(1, 1.5), {10, 8}}}, kernel, true, 8, random));
    }
    return answers;
  }();
  for (const Answer& answer : kAnswers) {
    for (const double tolerance : {1e-4, 1e-12}) expect_promise(answer, with({.tolerance = tolerance}));
  }
}

TEST_P(Accuracy, OnRandomProblems) {
  static const std::vector<Answer> kAnswers = [] {
    std::vector<Answer> answers;
    for (int seed = 1; seed <= 12; ++seed) {
      Random random(seed);
      answers.emplace_back(random_problem(random, 6));
    }
    return answers;
  }();
  for (const Answer& answer : kAnswers)
    expect_promise(answer, with({.tolerance = 1e-9, .side = Side::kExterior}));
}

TEST_P(Accuracy, OnAProfileFromFunctionsOrSamples) {
  const Body body{Outline::capsule(1, 5, 2), {16, 12}};
  Random random(4);
  const Answer answer(with_awkward_targets({body}, Kernel::laplace_double(), false, 12, random));
  const auto a = [](double theta) {
    return (theta == 0 ? 2 : std::tanh(2 * std::sin(theta)) / std::sin(theta)) / std::tanh(2.0);
  };
  Values samples;
  for (int i = 0; i <= 80; ++i) samples.push_back(a(std::numbers::pi * i / 80));
  for (const Shape& shape :
       {Shape::from_functions(a, [](double) { return 2.5; }), Shape::from_samples(samples, {2.5, 2.5})}) {
    const Problem& problem = answer.problem();
    const Evaluation result = evaluate(one_body(shape, body.grid), problem.kernel, problem.density,
                                       problem.targets, with({.tolerance = 1e-12}));
    EXPECT_LE(answer.error_over_promise(result.values, 1e-12), 1);
  }
}

// The reference is itself held to Gauss's identity, far below any tolerance.
TEST(Reference, ReproducesTheDoubleLayerOfAConstant) {
  const Body body{Outline::peanut(1.5), {5, 4, 2}, {{1, 2, 3}, {1, -1, 1}}};
  for (const Kernel& kernel : {Kernel::laplace_double(), Kernel::stokes_double()}) {
    const Values ones(body.node_count() * kernel.components(), 1.0);
    for (const double distance : {1e-13, -1e-13, 1e-3, -0.2}) {
      for (const double theta : {0.0, 1.0}) {
        for (const double value :
             reference::potential({body}, kernel, ones, body.point(theta, 2, distance))) {
          EXPECT_NEAR(value, distance < 0 ? -1 : 0, 1e-15);
        }
      }
    }
  }
}

}  // namespace
}  // namespace s3q::testing
