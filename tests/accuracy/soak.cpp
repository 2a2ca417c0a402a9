// Usage: s3q_soak [TARGETS [FIRST_SEED [tables]]]
// Holds random problems against the reference, each at five tolerances. A seed is one problem, so a long run
// can be made in pieces. `tables` forces the meridian tables and the tree of bodies on every problem, and not
// only on some.
#include <iostream>
#include <map>
#include <mutex>
#include <sstream>
#include <utility>

#include "host/support/parallel.hpp"
#include "tests/support/random_problems.hpp"

namespace s3q::testing {
namespace {

constexpr int kTargetsPerProblem = 25;
constexpr std::int64_t kTargetsThatCoverAll = 1500;

// In the order of the enumerations.
constexpr std::array kRoutes{
    "plain",         "upsampled",      "closed-form root",  "Newton root",        "polar Gauss",
    "polar forward", "polar backward", "azimuthal forward", "azimuthal backward", "trapezoidal",
    "graded",        "cached modes",   "node FFT",          "fallback",           "tabulated",
    "expanded"};
constexpr std::array kShapes{"series", "torus", "spherocylinder", "chain"};
constexpr std::array kOutputs{"value", "gradient", "pressure", "normal derivative", "traction"};

// Counts are of a target at one tolerance.
struct Tally {
  void add(const Tally& other) {
    raw = std::max(raw, other.raw);
    unforgiven = std::max(unforgiven, other.unforgiven);
    evaluated += other.evaluated;
    forgiven += other.forgiven;
    refused += other.refused;
    missed_problems += other.missed_problems;
    for (const auto& [name, count] : other.taken) taken[name] += count;
    log += other.log;
  }

  double raw = 0, unforgiven = 0;  // the largest errors, over the promise
  std::int64_t evaluated = 0, forgiven = 0, refused = 0, missed_problems = 0;
  std::map<std::string, std::int64_t> taken = {};
  std::string log = {};
};

// The kinds of problem take turns, with periods that have no common factor. So any run of seeds meets them
// all.
struct Kind {
  Kind(std::uint64_t seed, bool forces_tables)
      : is_crowd(seed % 7 == 0),
        is_derivative(seed % 3 == 0),
        is_accelerated(forces_tables || seed % 4 == 0),
        plants_fallback(seed % 5 < 3) {}

  bool is_crowd, is_derivative, is_accelerated, plants_fallback;
};

Problem draw(std::uint64_t seed, const Kind& kind, Random& random) {
  constexpr int kMostTries = 200;
  const auto draw_one = [&] {
    return (kind.is_crowd ? random_crowd : random_problem)(random, kTargetsPerProblem);
  };
  // Every other problem is drawn until it has the shape, and every derivative until it has the output, whose
  // turn it is.
  const auto is_due = [&](const Problem& problem) {
    return (seed % 2 != 0 || static_cast<std::size_t>(problem.bodies.front().outline.kind) ==
                                 (seed / 2 + seed / 8) % kShapes.size()) &&
           (!kind.is_derivative ||
            static_cast<std::size_t>(problem.output) == 1 + (seed / 3 + seed / 12) % (kOutputs.size() - 1));
  };
  for (int tries = 0;; ++tries) {
    Problem problem = kind.is_derivative ? with_random_derivative(draw_one(), random) : draw_one();
    if (!is_due(problem) && tries < kMostTries) continue;
    return kind.plants_fallback && !kind.is_derivative ? with_fallback_target(problem) : problem;
  }
}

Tally try_options(const Answer& answer, const Options& options) {
  constexpr double kWorthShowing = 0.5;
  const Problem& problem = answer.problem();
  Evaluation found;
  try {
    found = evaluate(problem, options);
  } catch (const Error& error) {
    // The documented refusal of a grid on which differentiation would lose the digits.
    if (problem.output == Output::kValue || error.code() != ErrorCode::kToleranceUnreachable) throw;
    return {.refused = kTargetsPerProblem};
  }
  const Answer::Verdict verdict = answer.judge(found.values, options.tolerance);
  Tally tally{.raw = verdict.raw,
              .unforgiven = verdict.unforgiven,
              .evaluated = kTargetsPerProblem,
              .forgiven = verdict.forgiven};
  for (std::size_t route = 0; route < kRoutes.size(); ++route)
    tally.taken[std::string("route ") + kRoutes[route]] = found.report.route_targets[route];
  for (std::size_t shape = 0; shape < kShapes.size(); ++shape)
    tally.taken[std::string("shape ") + kShapes[shape]] =
        static_cast<std::size_t>(problem.bodies.front().outline.kind) == shape ? kTargetsPerProblem : 0;
  for (std::size_t output = 0; output < kOutputs.size(); ++output)
    tally.taken[std::string("output ") + kOutputs[output]] =
        static_cast<std::size_t>(problem.output) == output ? kTargetsPerProblem : 0;
  if (verdict.raw <= kWorthShowing) return tally;
  std::ostringstream line;
  line << "  " << verdict.raw << " raw at target " << verdict.worst_target << ", " << verdict.unforgiven
       << " unforgiven, tolerance " << options.tolerance << ", order " << options.panel_order
       << (options.fft_at_each_node ? ", FFT\n" : "\n");
  tally.log = line.str();
  return tally;
}

Tally try_seed(std::uint64_t seed, bool forces_tables) {
  Random random(seed);
  const Kind kind(seed, forces_tables);
  const Problem problem = draw(seed, kind, random);
  const double tightest = kind.is_derivative ? 1e-9 : 1e-12;
  Tally tally;
  try {
    const Answer answer(problem, reference::Precision::kQuick);
    for (const double tolerance : {1e-2, log_uniform(random, 1e-5, 1e-2), log_uniform(random, 1e-8, 1e-5),
                                   log_uniform(random, std::max(tightest, 1e-11), 1e-8), tightest}) {
      tally.add(try_options(
          answer, {.tolerance = tolerance,
                   .threads = 1,
                   .side = Side::kExterior,
                   .panel_order = random() % 4 == 0 ? 32 : 0,
                   .fft_at_each_node = random() % 5 == 0 && !kind.is_accelerated,
                   .acceleration = kind.is_accelerated ? Acceleration::kAlways : Acceleration::kOff}));
    }
    tally.missed_problems = static_cast<int>(tally.unforgiven > 1);
  } catch (const std::exception& error) {
    tally.missed_problems = 1;
    tally.log += std::string("  ") + error.what() + "\n";
  }
  if (!tally.log.empty())
    tally.log = "seed " + std::to_string(seed) + ": " + problem.description + "\n" + tally.log;
  return tally;
}

int soak(std::int64_t targets, std::int64_t first_seed, bool forces_tables) {
  const std::int64_t problems = (targets + kTargetsPerProblem - 1) / kTargetsPerProblem;
  std::mutex mutex;
  Tally total;
  host::parallel_for(host::default_threads(), problems, [&](int /*thread*/, std::int64_t item) {
    Tally tally = try_seed(first_seed + item, forces_tables);
    const std::lock_guard lock(mutex);
    std::cout << std::exchange(tally.log, {}) << std::flush;
    total.add(tally);
  });
  bool covers_all = true;
  for (const auto& [name, count] : total.taken) {
    std::cout << name << ": " << count << (count == 0 ? ", never taken\n" : "\n");
    covers_all = covers_all && count > 0;
  }
  std::cout << problems * kTargetsPerProblem << " targets in " << problems << " problems, of which "
            << total.missed_problems << " had a miss\n"
            << total.evaluated << " evaluations, and " << total.refused << " more refused as past rounding\n"
            << "the raw worst error is " << total.raw << " of the promise\n"
            << total.forgiven << " forgiven the rounding of their targets, after which the worst is "
            << total.unforgiven << '\n';
  return total.missed_problems == 0 && (covers_all || targets < kTargetsThatCoverAll) ? 0 : 1;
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
