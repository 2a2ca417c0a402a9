// Stages 1 to 3 on the CPU, for one block of targets at a time. One for each thread.
#pragma once

#include <optional>

#include "host/backend/cpu/mode_integrals.hpp"
#include "host/backend/cpu/table_reader.hpp"
#include "host/backend/target_evaluator.hpp"
#include "host/support/progress.hpp"

namespace s3q::host {

// For each body, the targets in its box.
void find_candidates(const math::RulesView& view, const double* points, int count,
                     std::vector<std::vector<int>>& candidates);

// Neighbours in θ share their panels, in the cache and in the branch predictor.
void sort_by_angle(cpu::Selection targets, const math::PolarRoot<double>* roots, std::vector<int>& sorted);

// What all the threads of a sweep share.
struct SweepContext {
  const QuadratureRules& rules;
  const SweepRequest& request;
  const cpu::Stages& stages;
  const NumeratorFfts& ffts;
  Progress& progress;
  std::size_t cache_bytes;  // for each thread's density on its panels
};

class BlockEvaluator {
 public:
  BlockEvaluator(const SweepContext& context, int thread, PanelTree& tree, int capacity);

  // Evaluates `count` targets from `first` on. The arrays are those of all targets; `panels` may be null.
  void evaluate(const Targets& all, std::int64_t first, int count, double* result, std::int64_t* panels);

  // Adds what all its blocks counted.
  void add_counts(Report& report) const;

 private:
  void add_all_bodies(const double* points, std::int64_t first, double* values);
  void add_paired_bodies(std::span<const int> bodies, const double* points, std::int64_t first,
                         double* values);
  void add_body(int body, const std::vector<int>& targets, const double* points, std::int64_t first,
                double* values);
  const std::vector<int>& targets_of(int body, std::int64_t first);
  const std::vector<int>& add_tabulated(int body, const std::vector<int>& targets);
  void add_patch(int body, int patch, const std::vector<int>& targets, std::int64_t first);
  void add_far(int body, const math::PatchRecord& patch, const std::vector<int>& targets, int near_count);
  void find_roots(int body, cpu::Selection near);
  void add_near(int body, int patch, cpu::Selection near, std::int64_t first);
  PairWork add_pair(const math::NearPair& pair, double* values);
  void add_to_world(const math::BodyRecord& body, const std::vector<int>& targets, double* result);

  const QuadratureRules& rules_;
  const SweepRequest& request_;
  Progress& progress_;
  int thread_;
  math::RulesView view_;
  const cpu::Stages& stages_;
  int channels_;
  std::optional<NearIntegrator> integrator_;
  std::optional<ModeIntegrator> mode_integrator_;
  TableReader table_reader_;
  Report counts_;

  std::vector<std::vector<int>> candidates_;
  std::vector<int> all_, others_, untabulated_, near_, far_, sorted_;
  std::vector<int> body_of_root_;  // a target's root serves all the patches of a body
  std::vector<cpu::Located> located_;
  std::vector<math::PolarRoot<double>> roots_;
  std::vector<double> values_;  // of one body, in the targets' cylindrical frames
  std::vector<unsigned> routes_;
  std::vector<std::int64_t> panels_;
  AlignedBuffer angles_;
};

// The largest block, and what each of its targets takes.
constexpr int kLargestBlock = 4096;
constexpr std::size_t kBlockBytesPerTarget = 224;
// With tables, so that even their smaller cells fill several packs.
constexpr int kLargestTabulatedBlock = 32768;

}  // namespace s3q::host
