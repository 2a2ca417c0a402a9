// A plan's life cycle, what it refuses, and the properties that every result has.
#include <algorithm>
#include <future>
#include <limits>

#include "host/support/parallel.hpp"
#include "tests/support/backends.hpp"

namespace s3q::testing {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr ErrorCode kLimit = ErrorCode::kLimitExceeded;

using Plans = OnEachBackend;
S3Q_ON_EACH_BACKEND(Plans);

const Body kEgg{Outline::spheroid(1, 1.5), {10, 8}};

// Two bodies that overlap, with more targets than one block or one small chunk holds.
Problem pair_problem(const Kernel& kernel, int targets) {
  Random random(1);
  const std::vector<Body> bodies{kEgg, {Outline::peanut(2), {5, 7, 2}, {{2, 0, 0}, {1, 2, 3}}}};
  return {bodies, kernel, smooth_density(make_scene(bodies), kernel),
          shell_targets(kEgg, targets, 1e-8, 20, random)};
}

TEST_P(Plans, NoBitDependsOnTheThreads) {
  for (const Kernel& kernel : {Kernel::stokes_double(), Kernel::helmholtz_single(2)}) {
    const Problem problem = pair_problem(kernel, 200);
    const Evaluation one = evaluate(problem, with({.tolerance = 1e-4, .threads = 1}));
    const Evaluation many = evaluate(problem, with({.tolerance = 1e-4, .threads = 5}));
    EXPECT_EQ(one.values, many.values);
    EXPECT_EQ(one.report.route_targets, many.report.route_targets);
  }
}

TEST_P(Plans, ASmallBudgetAndAnotherOrderOfTargetsChangeNothing) {
  for (const auto& [kernel, targets] :
       {std::pair{Kernel::laplace_double(), 1500}, {Kernel::yukawa_single(8), 60}}) {
    Problem problem = pair_problem(kernel, targets);
    const Evaluation roomy = evaluate(problem, with({.tolerance = 1e-5, .acceleration = Acceleration::kOff}));
    auto* points = reinterpret_cast<Vector3*>(problem.targets.data());
    std::reverse(points, points + targets);
    Evaluation tight = evaluate(
        problem, with({.tolerance = 1e-5, .memory_budget = 1 << 20, .acceleration = Acceleration::kOff}));
    std::ranges::reverse(tight.values);
    EXPECT_LE(largest_difference(roomy.values, tight.values), 1e-14);
    EXPECT_EQ(roomy.report.route_targets, tight.report.route_targets);
    EXPECT_EQ(roomy.report.panels, tight.report.panels);
  }
}

TEST_P(Plans, NoBitDependsOnEarlierCallsOrOnTheOtherTargets) {
  Problem problem = pair_problem(Kernel::laplace_single(), 700);
  const Scene scene = make_scene(problem.bodies);
  const Options options =
      with({.tolerance = 1e-4, .memory_budget = 1 << 20, .acceleration = Acceleration::kOff});
  const Values fresh = evaluate(problem, options).values;
  Plan plan(scene, problem.kernel, options);
  plan.set_targets(std::span(problem.targets).first(30));
  Random random(1);
  evaluate(plan, problem.kernel, rough_density(scene, problem.kernel, random));
  for (int repeat = 0; repeat < 2; ++repeat)
    EXPECT_EQ(evaluate(plan, problem.kernel, problem.density).values,
              Values(fresh.begin(), fresh.begin() + 10));
  plan.set_targets(problem.targets);
  EXPECT_EQ(evaluate(plan, problem.kernel, problem.density).values, fresh);
}

TEST_P(Plans, ServeManyDensitiesLinearly) {
  const Problem problem = pair_problem(Kernel::stokes_single(), 20);
  const Scene scene = make_scene(problem.bodies);
  Plan plan(scene, problem.kernel, with({.tolerance = 1e-11}));
  plan.set_targets(problem.targets);
  Random random(2);
  const Values rough = rough_density(scene, problem.kernel, random);
  const auto combined = [](Values a, const Values& b) {
    for (std::size_t i = 0; i < a.size(); ++i) a[i] -= 0.5 * b[i];
    return a;
  };
  const auto of = [&](const Values& density) { return evaluate(plan, problem.kernel, density).values; };
  EXPECT_LE(
      largest_difference(of(combined(problem.density, rough)), combined(of(problem.density), of(rough))),
      3e-11);
  EXPECT_EQ(of(Values(rough.size(), 0.0)), Values(problem.targets.size(), 0.0));
}

TEST_P(Plans, DoNotDependOnUnitsOrPosition) {
  Random random(3);
  const Values density = rough_density(make_scene({kEgg}), Kernel::laplace_single(), random);
  const auto potential = [&](double scale, const Placement& placement, double strength) {
    const Body body{Outline::spheroid(scale, 1.5 * scale), kEgg.grid, placement};
    Values targets;
    for (const double distance : {1e-9, -1e-3, 0.5, 30.0})
      append(targets, body.point(1, 2, distance * scale));
    Values scaled = density;
    for (double& value : scaled) value *= strength;
    Values values = evaluate(make_scene({body}), Kernel::yukawa_single(1 / scale), scaled, targets,
                             with({.tolerance = 1e-11}))
                        .values;
    for (double& value : values) value /= scale * strength;
    return values;
  };
  const Values unit = potential(1, {}, 1);
  EXPECT_LE(largest_difference(unit, potential(1e-9, {{3e-9, 0, 1e-9}, {1, -1, -2}}, 1e200)), 2e-11);
  EXPECT_LE(largest_difference(unit, potential(1e9, {{0, 5e9, 0}, {0, 0, -1}}, 1e-200)), 2e-11);
}

TEST_P(Plans, TakeNoTargetsDuplicatesAndRemoteOnes) {
  const Scene scene = make_scene({kEgg});
  for (const Kernel& kernel : all_kernels(3)) {
    const Values density = smooth_density(scene, kernel);
    EXPECT_EQ(evaluate(scene, kernel, density, {}, with({})).report.targets, 0);
    const Values twins = evaluate(scene, kernel, density, {1.01, 0, 0, 1.01, 0, 0}, with({})).values;
    EXPECT_TRUE(std::equal(twins.begin() + std::ssize(twins) / 2, twins.end(), twins.begin()));
    const Values remote =
        evaluate(scene, kernel, density, {1e100, -1e100, 0, 0, 0, 1e300, 1e17, 0, 1}, with({})).values;
    EXPECT_LE(largest_difference(remote, Values(remote.size(), 0.0)), 1e-15) << kernel.name();
  }
}

TEST_P(Plans, CanBeSharedByThreadsAndCalledInsideAParallelRegion) {
  const Problem problem = pair_problem(Kernel::helmholtz_double(1), 8);
  Plan plan(make_scene(problem.bodies), problem.kernel, with({.tolerance = 1e-4}));
  plan.set_targets(problem.targets);
  std::vector<Values> results(6);
  const auto work = [&](std::int64_t i) {
    results[i] = evaluate(plan, problem.kernel, problem.density).values;
  };
  {
    const std::array threads{std::async(std::launch::async, work, 3), std::async(std::launch::async, work, 4),
                             std::async(std::launch::async, work, 5)};
    host::parallel_for(3, 3, [&](int /*thread*/, std::int64_t i) { work(i); });
  }
  EXPECT_EQ(results, std::vector(6, evaluate(plan, problem.kernel, problem.density).values));
}

TEST_P(Plans, RefuseBadArraysAndStillWork) {
  Plan plan(make_scene({kEgg}), Kernel::laplace_double(), with({}));
  Values density(80, 1.0);
  Values result(2);
  const auto run = [&] { plan.evaluate(density, result); };
  EXPECT_TRUE(refuses(run, "set_targets"));
  plan.set_targets(Values{0, 0, 0, 1, 0, 0});
  EXPECT_TRUE(refuses(run, "target 1 lies on the surface", ErrorCode::kTargetOnSurface));
  EXPECT_TRUE(refuses(run, "with Options::side", ErrorCode::kTargetOnSurface));
  plan.set_targets(Values{0, 0, 0, 2, 0, 0});
  EXPECT_TRUE(refuses([&] { plan.set_targets(Values{1, 2, 3, 4}); }, "4 numbers"));
  EXPECT_TRUE(refuses([&] { plan.set_targets(Values{0, 0, 0, 0, 0, 0, 1, kNan, 0}); }, "target 2"));
  EXPECT_TRUE(
      refuses([&] { plan.evaluate(Values(79), result); }, "79 values, but laplace-double on 80 nodes"));
  EXPECT_TRUE(refuses([&] { plan.evaluate(density, std::span(result).first(1)); }, "room for 1"));
  std::vector<std::complex<double>> complex_values(80);
  EXPECT_TRUE(refuses([&] { plan.evaluate(complex_values, complex_values); }, "takes a real density"));
  density[17] = kInfinity;
  EXPECT_TRUE(refuses(run, "inf at node 17"));
  density[17] = 1;
  run();
  EXPECT_LE(largest_difference(result, {-1, 0}), 1e-8);
}

TEST_P(Plans, RefuseAResultThatOverflows) {
  const Scene scene = one_body(Shape::spheroid(1e9, 1e9), {4, 4});
  EXPECT_TRUE(refuses(
      [&] {
        evaluate(scene, Kernel::laplace_single(), Values(16, 1e305), {0, 0, 0}, with({}));
      },
      "overflows", kLimit));
}

TEST(Refusals, OfOptions) {
  const Scene scene = make_scene({kEgg});
  const auto plan_with = [&](const Options& options, const Kernel& kernel = Kernel::laplace_single()) {
    return [=, &scene] { return Plan(scene, kernel, options); };
  };
  for (const double tolerance : {0.0, -1.0, 1e-13, 0.1, kNan})
    EXPECT_TRUE(refuses(plan_with({.tolerance = tolerance}), "tolerance"));
  EXPECT_TRUE(refuses(plan_with({.threads = -1}), "threads"));
  EXPECT_TRUE(refuses(plan_with({.panel_order = 7}), "16 or 32"));
  EXPECT_TRUE(refuses(plan_with({.memory_budget = 10}), "budget"));
  EXPECT_TRUE(refuses(plan_with({}, Kernel::helmholtz_single(1e6)), "wavenumber", kLimit));
  EXPECT_TRUE(refuses(plan_with({.tolerance = 1e-12}, Kernel::helmholtz_single(500)), "cannot be met",
                      ErrorCode::kToleranceUnreachable));
  EXPECT_TRUE(refuses([] { return Plan(Scene(), Kernel::laplace_single()); }, "no bodies"));
  Plan on_cpu = plan_with({.backend = Backend::kCpu})();
  EXPECT_TRUE(refuses([&] { on_cpu.set_targets(DeviceSpan<const double>{}); }, "CUDA back end"));
  if (system_info().cuda_devices.empty()) {
    EXPECT_TRUE(refuses(plan_with({.backend = Backend::kCuda}), system_info().why_no_cuda,
                        ErrorCode::kBackendUnavailable));
    EXPECT_EQ(plan_with({})().backend(), Backend::kCpu);
  }
}

// CI also runs this with a device that is listed, but cannot be used.
TEST(DefaultBackend, WorksAndSaysWhyItIsTheCpu) {
  const Evaluation found = evaluate(one_body(Shape::spheroid(1, 1), {16, 16}), Kernel::laplace_single(),
                                    Values(256, 1.0), {0, 0, 2}, {});
  EXPECT_NEAR(found.values[0], 0.5, 1e-8);
  EXPECT_EQ(found.report.why_no_cuda, system_info().why_no_cuda);
  EXPECT_EQ(found.report.why_no_cuda.empty(), found.report.backend == Backend::kCuda);
}

TEST(Limits, TakeAValueWithinRoundingAndShowAnyOther) {
  const Scene scene = make_scene({kEgg});
  const auto plan_with = [&](double tolerance, Output output = Output::kValue) {
    return Plan(scene, Kernel::laplace_single(), {.tolerance = tolerance, .output = output});
  };
  for (const double tolerance : {0.1 * 0.1, std::nextafter(1e-12, 0), double{1e-12F}})
    EXPECT_NO_THROW(plan_with(tolerance));
  EXPECT_NO_THROW(plan_with(std::nextafter(1e-9, 0), Output::kGradient));
  EXPECT_NO_THROW(Shape::spheroid(1, std::nextafter(1e5, kInfinity)));
  EXPECT_TRUE(refuses([&] { plan_with(0.01000002); }, "and 0.01, not 0.01000002"));
}

TEST(Limits, OfAScenesNodesAreRefusedAtOnce) {
  const Surface fine(Shape::spheroid(1, 1), {4, 4096, 1024});
  Scene scene;
  for (int i = 0; i < 512; ++i) scene.add(fine);
  EXPECT_TRUE(refuses([&] { scene.add(fine); }, "above the limit of 8589934592", kLimit));
  EXPECT_TRUE(refuses([&] { scene.nodes(); }, "bytes of memory", kLimit));
}

TEST(Refusals, OfKernels) {
  EXPECT_EQ(Kernel::from_name("Stokes-DOUBLE").name(), "stokes-double");
  EXPECT_TRUE(refuses([] { Kernel::from_name("stokes"); }, "stokes-single, stokes-double"));
  EXPECT_TRUE(refuses([] { Kernel::from_name("yukawa-single"); }, "needs a wavenumber"));
  EXPECT_TRUE(refuses([] { Kernel::from_name("laplace-single", 1); }, "takes no wavenumber"));
  for (const double wavenumber : {-1.0, kNan, kInfinity})
    EXPECT_TRUE(refuses([=] { Kernel::helmholtz_double(wavenumber); }, "wavenumber"));
}

TEST(Refusals, OfGeometry) {
  const auto one = [](double) { return 1.0; };
  EXPECT_TRUE(refuses([] { Shape::spheroid(0, 1); }, "a must be a positive"));
  EXPECT_TRUE(refuses([] { Shape::spheroid(1, 1e300); }, "aspect ratio", kLimit));
  EXPECT_TRUE(refuses([] { Shape::peanut(1); }, "above 1"));
  EXPECT_TRUE(refuses([] { Shape::capsule(1, 2, 1e9); }, "sharpness", kLimit));
  EXPECT_TRUE(refuses([] { Shape::series({1, 0, 1.5}, {1}); }, "a must be positive"));
  EXPECT_TRUE(refuses([] { Shape::series({1}, {1, kNan}); }, "b[1] is nan"));
  EXPECT_TRUE(refuses([] { Shape::series({}, {1}); }, "at least 1"));
  EXPECT_TRUE(refuses([] { Shape::series(Values(100'000, 1.0), {1}); }, "length of a", kLimit));
  EXPECT_TRUE(refuses(
      [] {
        Shape::series({1, 0, 0, 0, 0, 0, 0, 0, 0.5}, {1, 0, 0, 0, 0, 0, 0.9});
      },
      "crosses itself"));
  EXPECT_TRUE(
      refuses([&] { Shape::from_functions([](double theta) { return 1 + theta; }, one); }, "not smooth"));
  EXPECT_TRUE(refuses([&] { Shape::from_functions(one, [](double) { return kNan; }); }, "b is nan"));
  EXPECT_THROW(Shape::from_functions(one, [](double) -> double { throw std::range_error("the caller's"); }),
               std::range_error);
  const Shape ball = Shape::spheroid(1, 1);
  EXPECT_TRUE(refuses([&] { return Surface(ball, {8, 2}); }, "azimuthal_nodes must be at least 3"));
  EXPECT_TRUE(refuses([&] { return Surface(ball, {std::int64_t{1} << 40, 8}); }, "polar_nodes", kLimit));
  EXPECT_TRUE(refuses([&] { return Surface(ball, {2000, 4000, 4000}); }, "number of nodes", kLimit));
  EXPECT_TRUE(refuses([&] { one_body(ball, {4, 4}, {{0, 0, 0}, {0, 0, 0}}); }, "axis must not be zero"));
  EXPECT_TRUE(refuses([&] { one_body(ball, {4, 4}, {{0, kNan, 0}}); }, "center[1]"));
}

}  // namespace
}  // namespace s3q::testing
