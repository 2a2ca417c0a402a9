// Stages 1 to 3 on the CPU, for one block of targets at a time. One for each thread.
#pragma once

#include "host/cpu_near.hpp"

namespace s3q::host {

class BlockEvaluator {
 public:
  BlockEvaluator(const Problem& problem, const cpu::Stages& stages, const NumeratorFfts& ffts, int capacity,
                 std::size_t budget);

  // Evaluates `count` targets from `first` on. The arrays are those of all targets; `panels` may be null.
  void evaluate(const double* points, std::int64_t first, int count, double* result, std::int64_t* panels);

  // Adds what all its blocks counted.
  void add_counts(Report& report) const;

 private:
  void find_candidates(const double* points, int count);
  void add_patch(int body, int patch, std::int64_t first);
  void add_near(int body, int patch, cpu::Selection near, std::int64_t first);
  void add_to_world(const math::BodyTable& body, double* result) const;

  const Problem& problem_;
  math::Tables tables_;
  const cpu::Stages& stages_;
  int channels_;
  NearIntegrator integrator_;
  Report counts_;

  std::vector<std::vector<int>> candidates_;  // for each body, the targets in its box
  std::vector<int> all_, near_, far_;
  std::vector<std::uint32_t> sort_keys_;
  std::vector<cpu::Located> located_;
  std::vector<math::PolarRoot<double>> roots_;
  std::vector<double> values_;  // of one body, in the targets' cylindrical frames
  std::vector<unsigned> routes_;
  std::vector<std::int64_t> panels_;
  AlignedBuffer angles_;
};

// The largest block, and what each of its targets takes.
constexpr int kLargestBlock = 4096;
constexpr std::size_t kBlockBytesPerTarget = 160;

}  // namespace s3q::host
