// The CPU back end. Threads take whole blocks of targets, whose bounds depend on the targets alone.
#include <algorithm>

#include "host/backend/cpu/block.hpp"
#include "host/backend/target_evaluator.hpp"
#include "host/support/limits.hpp"
#include "host/support/parallel.hpp"
#include "host/support/system.hpp"

namespace s3q::host {
namespace {

// Enough blocks to balance many threads, each a whole number of packs.
int block_size(std::int64_t targets) {
  constexpr std::int64_t kBlocks = 256;
  const std::int64_t packs = targets / (kBlocks * cpu::kMaxPackWidth) + 1;
  return static_cast<int>(std::min<std::int64_t>(packs * cpu::kMaxPackWidth, kLargestBlock));
}

class CpuEvaluator final : public TargetEvaluator {
 public:
  explicit CpuEvaluator(const PlanSpec& spec) : spec_(spec), stages_(cpu_stages()) {}

  void set_targets(Array<const double> points, Stream /*stream*/) override {
    check_targets(points.span());
    points_ = std::vector<double>(points.data, points.data + points.size);
  }

  void evaluate(Array<const double> density, Array<double> result, Stream /*stream*/,
                Report& report) const override {
    run(QuadratureRules(spec_, density.span()), {}, result.span(), report);
  }

  std::span<const double> targets(std::vector<double>& /*storage*/) const override { return points_; }

  void run(const QuadratureRules& rules, const SweepRequest& request, std::span<double> result,
           Report& report) const override {
    const NumeratorFfts ffts(rules);
    const std::int64_t targets = report.targets;
    const int block = block_size(targets);
    const int threads = spec_.options.threads;
    const std::size_t share = spec_.options.memory_budget / threads;
    const std::size_t cache_budget =
        std::max(share - std::min(share, block * kBlockBytesPerTarget), kSmallestCache);
    std::int64_t* panels = report.panels_per_target.empty() ? nullptr : report.panels_per_target.data();

    Progress progress(targets);
    std::vector<std::unique_ptr<BlockEvaluator>> evaluators(threads);
    parallel_for(threads, (targets + block - 1) / block, [&](int thread, std::int64_t item) {
      auto& evaluator = evaluators[thread];
      if (!evaluator)
        evaluator = std::make_unique<BlockEvaluator>(rules, request, progress, thread, stages_, ffts, block,
                                                     cache_budget);
      const auto count = static_cast<int>(std::min<std::int64_t>(block, targets - item * block));
      evaluator->evaluate(points_.data(), item * block, count, result.data(), panels);
    });
    for (const auto& evaluator : evaluators) {
      if (evaluator) evaluator->add_counts(report);
    }
    report_resolution(rules, spec_.options.tolerance, report);
    progress.finish();
  }

 private:
  static constexpr std::size_t kSmallestCache = std::size_t{1} << 18;  // holds the panels of one target

  const PlanSpec& spec_;
  const cpu::Stages& stages_;
  std::vector<double> points_;
};

}  // namespace

std::unique_ptr<TargetEvaluator> make_cpu_evaluator(const PlanSpec& spec) {
  return std::make_unique<CpuEvaluator>(spec);
}

}  // namespace s3q::host
