// A back end, as a plan sees it. Sizes are checked before they get here.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "host/rules/quadrature_rules.hpp"
#include "host/support/arrays.hpp"

namespace s3q::host {

// What to do on one pass over the targets.
struct Pass {
  enum class NearWork { kSkip, kIntegrate, kRespond };

  bool adds_far_rule = true;
  NearWork near = NearWork::kIntegrate;
  // If set, sees each near pair. Those of one target come in a fixed order, and never at once. With kRespond,
  // `moments` holds the responses against the patch's Chebyshev polynomials, as [term][column].
  std::function<void(int thread, const math::NearPair& pair, const double* moments)> visit = {};

  bool has_result() const { return adds_far_rule || near == NearWork::kIntegrate; }
};

class Engine {
 public:
  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  virtual void set_targets(Array<const double> points, Stream stream) = 0;
  // Fills `result`, and adds to the counts of `report`.
  virtual void evaluate(Array<const double> density, Array<double> result, Stream stream,
                        Report& report) const = 0;
  // The same for any pass. The result is on the host, and empty if the pass has none.
  virtual void run(const Problem& problem, const Pass& pass, std::span<double> result,
                   Report& report) const = 0;
  // On the host. They are copied to `storage` if they have to be.
  virtual std::span<const double> targets(std::vector<double>& storage) const = 0;
};

// For the back end in the options. It refers to the setup.
std::unique_ptr<Engine> make_engine(const Setup& setup);
std::unique_ptr<Engine> make_cpu_engine(const Setup& setup);
std::unique_ptr<Engine> make_cuda_engine(const Setup& setup);

// Refuses a coordinate that is NaN, infinite or past the limit.
void check_targets(std::span<const double> points, std::int64_t first_target = 0);

[[noreturn]] void fail_overflow(std::int64_t target);
// Refuses a result that is not finite.
void check_result(std::span<const double> result, int channels, std::int64_t first_target = 0);

// With nothing counted yet.
Report empty_report(const Setup& setup, std::int64_t targets);

// Fills in the density's tails, and the warning.
void report_resolution(const Problem& problem, double tolerance, Report& report);

// Counts targets that took the same routes.
void count_routes(unsigned routes, std::int64_t targets, Report& report);

}  // namespace s3q::host
