// A back end, as a plan sees it. Sizes are checked before they get here.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "host/rules/quadrature_rules.hpp"
#include "host/support/arrays.hpp"

namespace s3q::host {

// What to do on one pass over the targets.
struct SweepRequest {
  enum class NearWork { kSkip, kIntegrate, kModeIntegrals };

  bool adds_far_rule = true;
  NearWork near = NearWork::kIntegrate;
  // If set, sees each near pair. Those of one target come in a fixed order, and never at once. With
  // kModeIntegrals, `moments` holds the mode integrals against the patch's Chebyshev polynomials, as
  // [term][column].
  std::function<void(int thread, const math::NearPair& pair, const double* moments)> visit = {};

  bool has_result() const { return adds_far_rule || near == NearWork::kIntegrate; }
};

class TargetEvaluator {
 public:
  TargetEvaluator() = default;
  TargetEvaluator(const TargetEvaluator&) = delete;
  TargetEvaluator& operator=(const TargetEvaluator&) = delete;
  virtual ~TargetEvaluator() = default;

  virtual void set_targets(Array<const double> points, Stream stream) = 0;
  // Fills `result`, and adds to the counts of `report`.
  virtual void evaluate(Array<const double> density, Array<double> result, Stream stream,
                        Report& report) const = 0;
  // The same for any pass. The result is on the host, and empty if the pass has none.
  virtual void run(const QuadratureRules& rules, const SweepRequest& request, std::span<double> result,
                   Report& report) const = 0;
  // On the host. They are copied to `storage` if they have to be.
  virtual std::span<const double> targets(std::vector<double>& storage) const = 0;
};

// For the back end in the options. It refers to the setup.
std::unique_ptr<TargetEvaluator> make_evaluator(const PlanSpec& spec);
std::unique_ptr<TargetEvaluator> make_cpu_evaluator(const PlanSpec& spec);
std::unique_ptr<TargetEvaluator> make_cuda_evaluator(const PlanSpec& spec);

// Refuses a coordinate that is NaN, infinite or past the limit.
void check_targets(std::span<const double> points, std::int64_t first_target = 0);

[[noreturn]] void fail_overflow(std::int64_t target);
// Refuses a result that is not finite.
void check_result(std::span<const double> result, int channels, std::int64_t first_target = 0);

// With nothing counted yet.
Report empty_report(const PlanSpec& spec, std::int64_t targets);

// Fills in the density's tails, and the warning.
void report_resolution(const QuadratureRules& rules, double tolerance, Report& report);

// Counts targets that took the same routes.
void count_routes(unsigned routes, std::int64_t targets, Report& report);

}  // namespace s3q::host
