// What the benchmarks time, and how a row reports it.
#pragma once

#include <benchmark/benchmark.h>

#include "tests/support/problems.hpp"
#include "tests/support/rules.hpp"

namespace s3q::bench {

using benchmark::State;
using testing::Body;
using testing::Values;

struct Distances {
  const char* name;
  double closest, farthest;
};

constexpr Distances kTouching{"touching", 1e-12, 1e-10};
constexpr Distances kClose{"close", 1e-6, 1e-1};
constexpr Distances kMiddle{"middle", 1e-1, 2};
constexpr Distances kFar{"far", 5, 20};

constexpr double kWavenumber = 4.2;
constexpr Grid kGrid{40, 40};

Body rod();
Body peanut();

// Targets outside one body, in random order and at log-uniform distances, and a density of plane waves.
struct Workload {
  Workload(const Body& the_body, const Kernel& the_kernel, const Distances& range, std::int64_t count);

  // On the first few targets, against brute force, and in the promise's units.
  double error(const Values& values) const;
  std::int64_t count() const { return std::ssize(targets) / 3; }

  static constexpr int kChecked = 32;

  Body body;
  Kernel kernel;
  Distances distances;
  Scene scene;
  Values density, targets;
};

// On the direct route.
Options one_thread(double tolerance);

void report(State& state, std::int64_t targets);
void report(State& state, const Workload& work, const Values& values);

// Times the library on the workload, from the density to the result.
void time_evaluation(State& state, const Workload& work, const Options& options);

// As in "laplace-double/1e-06/close".
std::string row_name(const Kernel& kernel, double tolerance, const Distances& distances);
benchmark::internal::Benchmark* add_row(const std::string& name, const std::function<void(State&)>& run);

void add_skipped_row(const std::string& name, const std::string& reason);

// Calls add(kernel, tolerance, distances) for each row of the main table.
void for_each_table_row(const std::function<void(const Kernel&, double, const Distances&)>& add);

struct CrowdRow {
  Body body;
  Kernel kernel;
  Distances distances;
  double tolerance;
  Output output = Output::kValue;
};

// Calls add(name, row) for each problem that is timed with meridian tables.
void for_each_crowd_row(const std::function<void(const std::string&, const CrowdRow&)>& add);

void add_evaluation_rows();
void add_table_rows();
void add_baseline_rows();
void add_solver_rows();
void add_stage_rows();
void add_cuda_rows();

}  // namespace s3q::bench
