// Usage: s3q_soak [TARGETS [FIRST_SEED [tables]]]
// Holds random problems against the reference, each at several tolerances and options. A seed is one problem.
// `tables` forces both the meridian tables and the tree of bodies.
#include <iostream>
#include <limits>
#include <mutex>
#include <sstream>

#include "host/support/parallel.hpp"
#include "tests/support/random_problems.hpp"

namespace s3q::testing {
namespace {

constexpr int kTargetsPerProblem = 25;

struct Outcome {
  double ratio = 0;  // of the error to the promise
  std::string where;
  std::int64_t tabulated = 0, expanded = 0, evaluated = 0, refused = 0;  // targets, over all tolerances
};

Outcome try_seed(std::uint64_t seed, bool forces_tables) {
  Random random(seed);
  constexpr std::uint64_t kSeedsForEachCrowd = 8;
  const auto draw = seed % kSeedsForEachCrowd == 0 ? random_crowd : random_problem;
  constexpr std::uint64_t kSeedsForEachDerivative = 3;
  const bool is_derivative = seed % kSeedsForEachDerivative == 0;
  const Problem problem = draw(random, kTargetsPerProblem);
  const Answer answer(is_derivative ? with_random_derivative(problem, random) : problem,
                      reference::Precision::kQuick);
  Outcome worst;
  for (const double tolerance :
       {1e-2, log_uniform(random, 1e-5, 1e-2), log_uniform(random, 1e-8, 1e-5),
        log_uniform(random, is_derivative ? 1e-9 : 1e-11, 1e-8), is_derivative ? 1e-9 : 1e-12}) {
    const Options options{.tolerance = tolerance,
                          .threads = 1,
                          .side = Side::kExterior,
                          .panel_order = random() % 4 == 0 ? 32 : 0,
                          .fft_at_each_node = random() % 5 == 0 && !forces_tables,
                          .acceleration = forces_tables ? Acceleration::kAlways : Acceleration::kOff};
    std::size_t target = 0;
    Evaluation found;
    try {
      found = evaluate(answer.problem(), options);
    } catch (const Error& error) {
      // The documented refusal of a grid on which differentiation would lose the digits.
      if (!is_derivative || error.code() != ErrorCode::kToleranceUnreachable) throw;
      worst.refused += kTargetsPerProblem;
      continue;
    }
    worst.tabulated += found.report.targets_on(Route::kTabulated);
    worst.expanded += found.report.targets_on(Route::kExpanded);
    worst.evaluated += found.report.targets;
    const double ratio = answer.error_over_promise(found.values, tolerance, &target);
    if (ratio <= worst.ratio) continue;
    std::ostringstream where;
    where << "target " << target << ", tolerance " << tolerance << ", order " << options.panel_order
          << (options.fft_at_each_node ? ", FFT: " : ": ") << answer.problem().description;
    worst.ratio = ratio;
    worst.where = where.str();
  }
  return worst;
}

int soak(std::int64_t targets, std::int64_t first_seed, bool forces_tables) {
  constexpr double kWorthShowing = 0.25;
  const std::int64_t problems = (targets + kTargetsPerProblem - 1) / kTargetsPerProblem;
  std::mutex mutex;
  double worst = 0;
  int misses = 0;
  std::int64_t tabulated = 0;
  std::int64_t expanded = 0;
  std::int64_t evaluated = 0;
  std::int64_t refused = 0;
  host::parallel_for(host::default_threads(), problems, [&](int /*thread*/, std::int64_t item) {
    Outcome outcome;
    try {
      outcome = try_seed(first_seed + item, forces_tables);
    } catch (const std::exception& error) {
      outcome = {std::numeric_limits<double>::infinity(), error.what()};
    }
    const std::lock_guard lock(mutex);
    worst = std::max(worst, outcome.ratio);
    tabulated += outcome.tabulated;
    expanded += outcome.expanded;
    evaluated += outcome.evaluated;
    refused += outcome.refused;
    misses += static_cast<int>(outcome.ratio > 1);
    if (outcome.ratio > kWorthShowing)
      std::cout << "seed " << first_seed + item << ": " << outcome.ratio << ", " << outcome.where
                << std::endl;
  });
  std::cout << problems * kTargetsPerProblem << " targets in " << problems << " problems, " << misses
            << " with a miss; the worst error is " << worst << " of the promise; tables served " << tabulated
            << " and expansions " << expanded << " of " << evaluated << " evaluations; " << refused
            << " more were refused as past rounding\n";
  return misses == 0 ? 0 : 1;
}

}  // namespace
}  // namespace s3q::testing

int main(int argc, char** argv) {
  try {
    if (argc > 3 && std::string(argv[3]) != "tables") throw std::invalid_argument(argv[3]);
    return s3q::testing::soak(argc > 1 ? std::stoll(argv[1]) : 100'000, argc > 2 ? std::stoll(argv[2]) : 1,
                              argc > 3);
  } catch (const std::exception&) {
    std::cerr << "usage: s3q_soak [TARGETS [FIRST_SEED [tables]]]\n";
    return 2;
  }
}
