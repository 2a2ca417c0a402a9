// What holds for every problem, tried on seeded random ones.
#include <algorithm>

#include "tests/support/backends.hpp"
#include "tests/support/random_problems.hpp"

namespace s3q::testing {
namespace {

constexpr double kTolerance = 1e-7;
constexpr int kTargets = 6;

class Properties : public OnEachBackend {
 protected:
  // `check` may change the problem, and gets its values and the promised error.
  static void for_problems(int first_seed,
                           const std::function<void(Problem&, const Values&, double, Random&)>& check) {
    const int count = on_cuda() ? 3 : 12;  // an emulated device is slow
    for (int seed = first_seed; seed < first_seed + count; ++seed) {
      Random random(seed);
      Problem problem = random_problem(random, 0);
      // Closer to a jump of the density, the rounding of a moved target would show.
      problem.targets = shell_targets(problem.bodies[0], kTargets, 1e-4, 10, random);
      SCOPED_TRACE(::testing::Message() << "seed " << seed << ": " << problem.description);
      const double promise =
          kTolerance * reference::error_scale(problem.bodies, problem.kernel, problem.density);
      check(problem, values_of(problem), promise, random);
    }
  }

  static Values values_of(const Problem& problem, Options options = {}) {
    options.tolerance = kTolerance;
    return evaluate(problem, with(options)).values;
  }
};
S3Q_ON_EACH_BACKEND(Properties);

Values times(Values values, double factor) {
  for (double& value : values) value *= factor;
  return values;
}

Values plus(Values a, const Values& b) {
  std::ranges::transform(a, b, a.begin(), std::plus());
  return a;
}

// Carries vectors along with a body.
Values moved(Values vectors, const Body& from, const Body& to, bool are_points) {
  for (std::size_t i = 0; i < vectors.size(); i += 3) {
    reference::QuadVector v{};
    for (int c = 0; c < 3; ++c) v[c] = vectors[i + c] - (are_points ? from.placement.center[c] : 0);
    v = to.turned(from.turned(v, true));
    for (int c = 0; c < 3; ++c)
      vectors[i + c] = static_cast<double>(v[c]) + (are_points ? to.placement.center[c] : 0);
  }
  return vectors;
}

TEST_P(Properties, Linearity) {
  for_problems(100, [](Problem& problem, const Values& values, double promise, Random& random) {
    const Values first = problem.density;
    const double largest = largest_difference(first, Values(first.size()));
    problem.density = times(rough_density(make_scene(problem.bodies), problem.kernel, random), largest);
    const Values sum = plus(values, times(values_of(problem), -0.5));
    problem.density = plus(first, times(problem.density, -0.5));
    EXPECT_LE(largest_difference(values_of(problem), sum), 3 * promise);
  });
}

TEST_P(Properties, RigidMotions) {
  for_problems(200, [](Problem& problem, const Values& /*values*/, double promise, Random& random) {
    const Body before = problem.bodies[0];
    problem.bodies.resize(1);
    problem.density.resize(before.node_count() * reference::channels(problem.kernel));
    Values values = values_of(problem);
    Body& after = problem.bodies[0];
    for (double& x : after.placement.center) x = uniform(random, -5, 5) * before.outline.size();
    after.placement.rotation.reset();
    for (double& x : after.placement.axis) x = uniform(random, -1, 1);
    problem.targets = moved(problem.targets, before, after, true);
    if (problem.kernel.components() == 3) {
      problem.density = moved(problem.density, before, after, false);
      values = moved(values, before, after, false);
    }
    EXPECT_LE(largest_difference(values_of(problem), values), 2 * promise);
  });
}

TEST_P(Properties, Scaling) {
  for_problems(300, [](Problem& problem, const Values& values, double promise, Random& random) {
    const double scale = log_uniform(random, 1e-9, 1e9);
    for (Body& body : problem.bodies) {
      if (body.outline.kind == Outline::Kind::kSeries) {
        body.outline.a = times(body.outline.a, scale);
        body.outline.b = times(body.outline.b, scale);
      } else {
        body.placement.scale *= scale;
      }
      for (double& x : body.placement.center) x *= scale;
    }
    problem.targets = times(problem.targets, scale);
    if (problem.kernel.wavenumber() > 0)
      problem.kernel = Kernel::from_name(problem.kernel.name(), problem.kernel.complex_wavenumber() / scale);
    const double factor = problem.kernel.name().ends_with("single") ? 1 / scale : 1.0;
    EXPECT_LE(largest_difference(times(values_of(problem), factor), values), 2 * promise);
  });
}

TEST_P(Properties, TargetOrderThreadsBudgetAndBackEnd) {
  for_problems(400, [](Problem& problem, const Values& values, double promise, Random& /*random*/) {
    EXPECT_EQ(values_of(problem, {.threads = 5}), values);
    EXPECT_LE(largest_difference(values_of(problem, {.memory_budget = 1 << 20}), values), promise);
    const Values on_cpu = evaluate(problem, {.tolerance = kTolerance, .backend = Backend::kCpu}).values;
    EXPECT_LE(largest_difference(on_cpu, values), promise);
    std::rotate(problem.targets.begin(), problem.targets.begin() + 3, problem.targets.end());
    Values rotated = values;
    std::rotate(rotated.begin(), rotated.begin() + reference::channels(problem.kernel), rotated.end());
    EXPECT_LE(largest_difference(values_of(problem), rotated), promise);
  });
}

}  // namespace
}  // namespace s3q::testing
