// The far rule plus its correction, stored or not, against Plan::evaluate on rough densities.
#include <algorithm>

#include "tests/support/backends.hpp"

namespace s3q::testing {
namespace {

using Correction = OnEachBackend;
S3Q_ON_EACH_BACKEND(Correction);

const std::vector<Body> kBodies{{Outline::peanut(2.2), {7, 9, 2}, {{1, -2, 0.5}, {1, 2, -2}}},
                                {Outline::spheroid(1, 2), {10, 8}, {{5, -2, 0}, {0, 1, 0}}}};

Values far_sum(const Plan& plan, const Problem& problem, Output output) {
  Values unused;
  const Values strengths = with_spans(problem.kernel, problem.density, unused, [&](auto in, auto /*out*/) {
    const auto values = plan.far_strengths(in);
    const auto* first = reinterpret_cast<const double*>(values.data());
    return Values(first, first + values.size() * sizeof(values[0]) / sizeof(double));
  });
  return reference::point_sum(plan.far_sources(), problem.kernel, output, strengths, problem.targets);
}

// Through the CSR arrays alone, as a caller's own library would.
template <class T>
void multiply(const NearCorrection& matrix, std::span<const T> density, std::span<T> result) {
  for (std::int64_t row = 0; row < matrix.rows(); ++row) {
    result[row] = 0;
    for (std::int64_t i = matrix.row_offsets()[row]; i < matrix.row_offsets()[row + 1]; ++i) {
      if constexpr (std::is_same_v<T, double>) {
        result[row] += matrix.values()[i] * density[matrix.column_indices()[i]];
      } else {
        result[row] += matrix.complex_values()[i] * density[matrix.column_indices()[i]];
      }
    }
  }
}

// Returns the targets that are listed as unreliable. All others must keep the promise.
std::vector<std::int64_t> expect_promise(const Problem& problem, const Options& options) {
  const Kernel& kernel = problem.kernel;
  Plan plan(make_scene(problem.bodies), kernel, options);
  plan.set_targets(problem.targets);
  const NearCorrection matrix = plan.near_correction();
  EXPECT_EQ(plan.near_correction_size().entries, matrix.row_offsets().back());
  std::vector corrections(3, results_for(plan, kernel));
  with_spans(kernel, problem.density, corrections[0], [&](auto in, auto out) { multiply(matrix, in, out); });
  with_spans(kernel, problem.density, corrections[1], [&](auto in, auto out) { matrix.apply(in, out); });
  const Report report = with_spans(kernel, problem.density, corrections[2],
                                   [&](auto in, auto out) { return plan.evaluate_correction(in, out); });
  EXPECT_EQ(report.unreliable_targets, matrix.report().unreliable_targets);

  Options tight = options;
  tight.tolerance = options.output == Output::kValue ? 1e-12 : 1e-9;
  tight.backend = Backend::kCpu;
  const Values exact = evaluate(problem, tight).values;
  const Values far = far_sum(plan, problem, options.output);
  const std::size_t each = exact.size() / plan.target_count();
  for (Values& sum : corrections) {
    for (std::size_t i = 0; i < sum.size(); ++i)
      sum[i] = std::ranges::binary_search(report.unreliable_targets, i / each) ? exact[i] : sum[i] + far[i];
    EXPECT_LE(
        largest_difference(sum, exact),
        options.tolerance * reference::error_scale(problem.bodies, kernel, problem.density, options.output))
        << kernel.name() << " at " << options.tolerance << ", way " << &sum - corrections.data();
  }
  return report.unreliable_targets;
}

Problem rough_problem(const Kernel& kernel, Random& random) {
  Problem problem{kBodies, kernel, rough_density(make_scene(kBodies), kernel, random), {}};
  for (const Body& body : kBodies) {
    const Values shell = shell_targets(body, 6, 1e-10, 4, random);
    problem.targets.insert(problem.targets.end(), shell.begin(), shell.end());
  }
  return problem;
}

TEST_P(Correction, CompletesTheFarRuleOfEveryKernel) {
  Random random(1);
  for (const Kernel& kernel : all_kernels(1.5)) {
    const Problem problem = rough_problem(kernel, random);
    for (const double tolerance : {1e-4, 1e-10})
      EXPECT_LE(expect_promise(problem, with({.tolerance = tolerance})).size(), 3) << kernel.name();
    if (!kernel.name().ends_with("single")) continue;
    EXPECT_LE(
        expect_promise(problem, with({.tolerance = 1e-7, .output = reference::derivative_of(kernel)})).size(),
        3);
  }
}

TEST_P(Correction, ServesADecayThatNeedsTheGradedRule) {
  Random random(2);
  EXPECT_TRUE(
      expect_promise(rough_problem(Kernel::yukawa_double(12), random), with({.tolerance = 1e-8})).empty());
}

TEST_P(Correction, LeavesOutACoincidentSourceAndListsANearlyCoincidentOne) {
  Random random(3);
  for (const Kernel& kernel : {Kernel::laplace_single(), Kernel::stokes_double()}) {
    const Options options = with({.tolerance = 1e-8, .side = Side::kPrincipal});
    Problem problem = rough_problem(kernel, random);
    const Node source = Plan(make_scene(kBodies), kernel, options).far_sources().at(100);
    problem.targets.clear();
    for (const double distance : {0.0, 1e-9, 0.1}) {
      for (int c = 0; c < 3; ++c) problem.targets.push_back(source.position[c] + distance * source.normal[c]);
    }
    EXPECT_EQ(expect_promise(problem, options), std::vector<std::int64_t>{1}) << kernel.name();
  }
}

TEST_P(Correction, IsPatchwiseAndEmptyFarAway) {
  const Body body{Outline::spheroid(1, 12), {12, 8, 12}};
  Plan plan(make_scene({body}), Kernel::laplace_single(), with({.tolerance = 1e-4}));
  plan.set_targets(Values{1.001, 0, 0.5, 0, 500, 0});
  const NearCorrection matrix = plan.near_correction();
  EXPECT_EQ(matrix.columns(), body.node_count());
  EXPECT_EQ(matrix.row_offsets()[1] % 96, 0);
  EXPECT_LE(matrix.row_offsets()[1], body.node_count() / 2);
  EXPECT_EQ(matrix.row_offsets()[2], matrix.row_offsets()[1]);
  EXPECT_TRUE(std::ranges::is_sorted(matrix.column_indices()));
  plan.set_targets(Values{});
  EXPECT_EQ(plan.near_correction().rows(), 0);
}

TEST(CorrectionLimits, AreRefusedByName) {
  const Body body{Outline::spheroid(1, 2), {32, 32}};
  Random random(4);
  Plan plan(make_scene({body}), Kernel::laplace_double(),
            {.backend = Backend::kCpu, .memory_budget = 1 << 20});
  EXPECT_TRUE(refuses([&] { plan.near_correction(); }, "set_targets"));
  plan.set_targets(shell_targets(body, 100, 1e-4, 1e-2, random));
  EXPECT_EQ(plan.near_correction_size().entries, 100 * body.node_count());
  EXPECT_TRUE(refuses([&] { plan.near_correction(); }, std::to_string(plan.near_correction_size().bytes),
                      ErrorCode::kLimitExceeded));
  const Plan by_parts(make_scene({body}), Kernel::laplace_double(), {.output = Output::kGradient});
  EXPECT_TRUE(refuses([&] { by_parts.far_sources(); }, "has no weights"));
}

}  // namespace
}  // namespace s3q::testing
