#include "host/operators/correction.hpp"

#include <algorithm>
#include <numeric>

#include "host/far/plain_terms.hpp"
#include "host/near/node_weights.hpp"
#include "host/support/fail.hpp"
#include "host/support/progress.hpp"

namespace s3q::host {
namespace {

using Run = CorrectionMatrix::Run;

QuadratureRules correction_problem(const PlanSpec& spec, std::span<const double> density, bool responds) {
  require_weights(spec);
  return {spec, density, {RuleRequest::FarField::kForAnyDensity, responds}};
}

Run run_of(const QuadratureRules& rules, const math::NearPair& pair) {
  const math::BodyRecord& body = rules.bodies[pair.body];
  const std::int64_t nodes = rules.models[body.surface].grid->patch_nodes();
  const int components = rules.spec.traits.inputs / rules.spec.traits.parts();
  return {pair.index, (body.first_node + pair.patch * nodes) * components, nodes * components};
}

// Calls visit(thread, run) for each near pair, and integrates none.
template <class Visit>
void for_each_run(const QuadratureRules& rules, const TargetEvaluator& evaluator, std::int64_t targets,
                  const Visit& visit) {
  Report unused = empty_report(rules.spec, targets);
  const auto see = [&](int thread, const math::NearPair& pair, const double* /*moments*/) {
    visit(thread, run_of(rules, pair));
  };
  evaluator.run(rules, {false, SweepRequest::NearWork::kSkip, see}, {}, unused);
}

MatrixSize size_of(const QuadratureRules& rules, const TargetEvaluator& evaluator, std::int64_t targets) {
  struct alignas(64) Count {
    std::int64_t columns = 0;
  };
  const math::KernelTraits& traits = rules.spec.traits;
  const int rows = traits.outputs / traits.parts();
  std::vector<Count> counts(rules.spec.options.threads);
  for_each_run(rules, evaluator, targets,
               [&](int thread, const Run& run) { counts[thread].columns += run.length; });
  std::int64_t entries = 0;
  for (const Count& count : counts) entries += count.columns * rows;
  constexpr std::int64_t kNumberBytes = 8;
  return {entries, kNumberBytes * (entries * (1 + traits.parts()) + targets * rows + 1)};
}

void require_room(const PlanSpec& spec, const MatrixSize& size) {
  if (size.bytes <= spec.options.memory_budget) return;
  fail(ErrorCode::kLimitExceeded, "the near correction has ", size.entries, " entries and takes ", size.bytes,
       " bytes, above the memory budget of ", spec.options.memory_budget,
       "; raise the budget, take fewer targets, or use evaluate_correction");
}

void lay_out(CorrectionMatrix& matrix, const QuadratureRules& rules, const TargetEvaluator& evaluator) {
  const std::int64_t targets = matrix.report.targets;
  std::vector<std::vector<Run>> found(rules.spec.options.threads);
  for_each_run(rules, evaluator, targets, [&](int thread, const Run& run) { found[thread].push_back(run); });
  for (const std::vector<Run>& runs : found) matrix.runs.insert(matrix.runs.end(), runs.begin(), runs.end());
  std::ranges::sort(matrix.runs, {}, [](const Run& run) { return std::pair(run.target, run.first_column); });

  matrix.first_runs = {0};
  matrix.row_offsets = {0};
  for (std::int64_t target = 0, run = 0; target < targets; ++target) {
    std::int64_t length = 0;
    for (; run < std::ssize(matrix.runs) && matrix.runs[run].target == target; ++run)
      length += matrix.runs[run].length;
    matrix.first_runs.push_back(run);
    for (int row = 0; row < matrix.rows_of_target(); ++row)
      matrix.row_offsets.push_back(matrix.row_offsets.back() + length);
  }
  matrix.column_indices = std::make_unique_for_overwrite<std::int64_t[]>(matrix.row_offsets.back());
  matrix.values =
      std::make_unique_for_overwrite<double[]>(matrix.row_offsets.back() * rules.spec.traits.parts());
}

void store_weights(CorrectionMatrix& matrix, const Run& run, const Matrix& weights) {
  const math::KernelTraits& traits = matrix.spec.traits;
  const Index parts = traits.parts();
  const Index inputs = traits.inputs / parts;
  std::int64_t before = 0;
  for (const Run* other = &matrix.runs[matrix.first_runs[run.target]]; other->first_column < run.first_column;
       ++other)
    before += other->length;
  for (int row = 0; row < matrix.rows_of_target(); ++row) {
    const std::int64_t first = matrix.row_offsets[run.target * matrix.rows_of_target() + row] + before;
    std::iota(&matrix.column_indices[first], &matrix.column_indices[first] + run.length, run.first_column);
    MatrixView values(&matrix.values[first * parts], inputs * parts, weights.rows());
    for (Index c = 0; c < values.rows(); ++c)
      values.row(c) = weights.col(c / parts * traits.outputs + row * parts + c % parts).transpose();
  }
}

}  // namespace

void require_weights(const PlanSpec& spec) {
  require(!spec.traits.is_by_parts(), spec.result_name(),
          " has no weights, no correction and no operator, as it is integrated by parts; use Plan::evaluate");
}

MatrixSize correction_size(const PlanSpec& spec, const TargetEvaluator& evaluator, std::int64_t targets) {
  return size_of(correction_problem(spec, {}, false), evaluator, targets);
}

CorrectionMatrix correction_matrix(const PlanSpec& spec, const TargetEvaluator& evaluator,
                                   std::int64_t targets) {
  const QuadratureRules rules = correction_problem(spec, {}, true);
  CorrectionMatrix matrix{spec, empty_report(spec, targets)};
  {
    const ProgressPart negligible(0, 0);
    require_room(spec, size_of(rules, evaluator, targets));
    lay_out(matrix, rules, evaluator);
  }
  std::vector<double> storage;
  PlainTerms plain(rules, evaluator.targets(storage), {});
  const NodeWeights node_weights(rules);
  const auto add_pair = [&](int /*thread*/, const math::NearPair& pair, const double* moments) {
    Matrix weights = node_weights(pair, moments);
    weights -= plain.weights(pair);
    if (!std::isfinite(weights.sum())) fail_overflow(pair.index);
    store_weights(matrix, run_of(rules, pair), weights);
  };
  evaluator.run(rules, {false, SweepRequest::NearWork::kModeIntegrals, add_pair}, {}, matrix.report);
  matrix.report.unreliable_targets = plain.unreliable_targets();
  return matrix;
}

void evaluate_correction(const PlanSpec& spec, const TargetEvaluator& evaluator,
                         std::span<const double> density, std::span<double> result, Report& report) {
  const int outputs = spec.traits.outputs;
  const QuadratureRules rules = correction_problem(spec, density, false);
  std::vector<double> storage;
  PlainTerms plain(rules, evaluator.targets(storage), density);
  std::vector<double> plain_sums(result.size());
  const auto add_pair = [&](int /*thread*/, const math::NearPair& pair, const double* /*moments*/) {
    const math::Value sum = plain.sum(pair);
    for (int c = 0; c < outputs; ++c) plain_sums[pair.index * outputs + c] += sum[c];
  };
  evaluator.run(rules, {false, SweepRequest::NearWork::kIntegrate, add_pair}, result, report);
  std::ranges::transform(result, plain_sums, result.begin(), std::minus());
  check_result(result, outputs);
  report.unreliable_targets = plain.unreliable_targets();
}

std::vector<Node> far_sources(const PlanSpec& spec) {
  const QuadratureRules rules = correction_problem(spec, {}, false);
  return FarSources(rules).nodes();
}

std::vector<double> far_strengths(const PlanSpec& spec, std::span<const double> density) {
  const QuadratureRules rules = correction_problem(spec, {}, false);
  checked_density(density, spec.traits.inputs);
  const FarSources sources(rules);
  Matrix values = sources.interpolate(density);
  for (Index i = 0; i < values.cols(); ++i) values.col(i) *= sources.nodes()[i].weight;
  if (!values.allFinite())
    fail(ErrorCode::kLimitExceeded, "a source's strength overflows; scale the density down");
  return {values.data(), values.data() + values.size()};
}

}  // namespace s3q::host
