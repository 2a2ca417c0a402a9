#include "cli/selftest.hpp"

#include <sys/utsname.h>

#include <chrono>
#include <cmath>
#include <cstring>
#include <iomanip>
#include <sstream>

#ifdef __x86_64__
#include <cpuid.h>
#endif

#include "cli/commands.hpp"
#include "cli/text.hpp"
#include "host/api/names.hpp"

namespace s3q::cli {
namespace {

using Values = std::vector<double>;
using Clock = std::chrono::steady_clock;

constexpr int kNameWidth = 36, kColumnWidth = 11;

struct Outcome {
  Values values;
  Report report;
  std::int64_t targets = 0;
  double error = 0, seconds = 0;
};

// Infinite for a NaN.
double largest_difference(const Values& a, const Values& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    largest = std::isnan(a[i] - b[i]) ? INFINITY : std::max(largest, std::abs(a[i] - b[i]));
  return largest;
}

Values at_each(const std::vector<Vector3>& points, const PointFunction& function) {
  Values values;
  for (const Vector3& point : points) {
    const Values own = function(point);
    values.insert(values.end(), own.begin(), own.end());
  }
  return values;
}

// The time is that of the whole job, set-up included.
Outcome run(const Identity& identity, Backend backend, std::int64_t count) {
  std::vector<Vector3> nodes;
  for (const Node& node : identity.scene.nodes()) nodes.push_back(node.position);
  std::vector<Vector3> targets = identity.target ? std::vector<Vector3>(count) : nodes;
  for (std::int64_t i = 0; identity.target && i < count; ++i) targets[i] = identity.target(i);
  const Values points = at_each(targets, [](const Vector3& x) { return Values(x.begin(), x.end()); });
  const Values exact = at_each(targets, identity.exact);
  Values density = at_each(nodes, identity.density);
  Options options = identity.options;
  options.backend = backend;
  Outcome outcome{.values = Values(exact.size(), NAN), .report = {}, .targets = std::ssize(targets)};

  const auto start = Clock::now();
  if (identity.target) {
    Plan plan(identity.scene, identity.kernel, options);
    plan.set_targets(points);
    outcome.report = evaluate_flat(plan, identity.kernel, density, outcome.values);
  } else {
    SurfaceOperator(identity.scene, identity.kernel, options).apply(density, outcome.values, outcome.report);
  }
  outcome.seconds = std::chrono::duration<double>(Clock::now() - start).count();
  outcome.error = largest_difference(outcome.values, exact);
  return outcome;
}

// Its error is the worst of all the runs.
Outcome longest_run(const Identity& identity, Backend backend, Outcome outcome, double seconds) {
  constexpr std::int64_t kGrowth = 8, kMostTargets = 2'500'000;
  while (identity.target && outcome.seconds * kGrowth < seconds &&
         outcome.targets * kGrowth <= kMostTargets) {
    const double error = outcome.error;
    outcome = run(identity, backend, outcome.targets * kGrowth);
    outcome.error = std::max(outcome.error, error);
  }
  return outcome;
}

std::string processor_name() {
  utsname system{};
  uname(&system);
  std::string name = std::string(system.sysname) + " on " + system.machine;
#ifdef __x86_64__
  constexpr unsigned kFirstBrandLeaf = 0x80000002, kBrandLeaves = 3;
  std::array<unsigned, 4 * kBrandLeaves + 1> words{};
  for (unsigned leaf = 0; leaf < kBrandLeaves; ++leaf)
    __get_cpuid(kFirstBrandLeaf + leaf, &words[4 * leaf], &words[4 * leaf + 1], &words[4 * leaf + 2],
                &words[4 * leaf + 3]);
  name.append(", ").append(trimmed(reinterpret_cast<const char*>(words.data())));
#endif
  return name;
}

// The rows of one back end.
class Table {
 public:
  Table(Backend backend, double seconds, std::ostream& out)
      : backend_(backend), seconds_(seconds), out_(out) {
    out_ << '\n'
         << std::left << std::setw(kNameWidth) << (backend == Backend::kCuda ? "On CUDA" : "On the CPU")
         << std::right;
    for (const char* title : {"tolerance", "error", "from CPU", "targets", "us each"})
      out_ << std::setw(kColumnWidth) << title;
    out_ << '\n';
  }

  // `on_cpu` is filled by the CPU's table, and read by the other.
  void add(const Identity& identity, Values& on_cpu) {
    std::ostringstream row;
    row << std::left << std::setw(kNameWidth) << identity.name << std::right;
    bool holds = false;
    try {
      holds = measure(identity, on_cpu, row);
    } catch (const Error& error) {
      row << error.what();
    }
    faults_ += static_cast<int>(!holds);
    out_ << row.str() << (holds ? "" : "  FAILED") << std::endl;
  }

  int finish() {
    for (std::size_t route = 0; route < taken_.size(); ++route) {
      if (taken_[route] == 0) out_ << "FAILED: no row took the route " << host::kRouteNames[route] << '\n';
      faults_ += static_cast<int>(taken_[route] == 0);
    }
    return faults_;
  }

 private:
  bool measure(const Identity& identity, Values& on_cpu, std::ostream& row) {
    const Outcome first = run(identity, backend_, identity.targets);
    for (std::size_t route = 0; route < taken_.size(); ++route)
      taken_[route] += first.report.route_targets.at(route);
    if (backend_ == Backend::kCpu) on_cpu = first.values;
    const double apart = on_cpu.empty() ? INFINITY : largest_difference(first.values, on_cpu);
    // Again, since the first use of a kernel also loads it.
    const Outcome timed =
        longest_run(identity, backend_, run(identity, backend_, identity.targets), seconds_);
    const double tolerance = identity.options.tolerance;
    const double error = std::max(first.error, timed.error);
    const auto column = std::setw(kColumnWidth);
    row << std::scientific << std::setprecision(0) << column << tolerance << std::setprecision(1) << column
        << error << column;
    backend_ == Backend::kCpu ? row << '-' : row << apart;
    row << column << timed.targets << std::fixed << std::setprecision(3) << column
        << 1e6 * timed.seconds / static_cast<double>(timed.targets);
    return error <= tolerance && apart <= tolerance;
  }

  Backend backend_;
  double seconds_;
  std::ostream& out_;
  std::array<std::int64_t, host::kRouteNames.size()> taken_{};
  int faults_ = 0;
};

}  // namespace

int check_identities(const std::vector<Identity>& identities, double seconds, std::ostream& out) {
  std::vector<Values> on_cpu(identities.size());
  int faults = 0;
  for (const Backend backend : {Backend::kCpu, Backend::kCuda}) {
    if (backend == Backend::kCuda && system_info().cuda_devices.empty()) break;
    Table table(backend, seconds, out);
    for (std::size_t i = 0; i < identities.size(); ++i) table.add(identities[i], on_cpu[i]);
    faults += table.finish();
  }
  return faults;
}

void run_selftest(std::ostream& out) {
  constexpr double kSecondsOfRow = 1;
  run_info(out);
  out << "processor: " << processor_name() << '\n';
  const int faults = check_identities(all_identities(), kSecondsOfRow, out);
  if (faults > 0) {
    throw Error(ErrorCode::kToleranceUnreachable,
                "the self-test found " + std::to_string(faults) + " faults; please report all of its output");
  }
  out << "\nEvery route was taken, and every error is within its tolerance. The times include all set-up.\n";
}

}  // namespace s3q::cli
