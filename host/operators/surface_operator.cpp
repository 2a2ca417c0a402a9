// Each body's own block comes from its surface's circulant, and the rest from a sweep over the nodes. The
// rules serve any density, so they are built once, and the operator is linear to rounding.
#include "s3q/surface_operator.hpp"

#include "host/operators/circulant.hpp"
#include "host/operators/correction.hpp"
#include "host/spec/array_sizes.hpp"
#include "host/support/fail.hpp"
#include "host/support/parallel.hpp"
#include "host/support/progress.hpp"

namespace s3q {
namespace {

host::PlanSpec operator_spec(const Scene& scene, const Kernel& kernel, const Options& options) {
  host::PlanSpec spec(scene, kernel, options);
  host::require_weights(spec);
  host::require(spec.traits.length_power() == 1 || options.side != Side::kNone, spec.result_name(),
                " jumps on the surface, so its operator needs a side (exterior, interior or principal) in "
                "Options::side");
  double bytes = 0;
  for (const host::BodyGroup& group : spec.groups) bytes += host::Circulant::bytes(spec.traits, *group.grid);
  if (bytes > static_cast<double>(options.memory_budget)) {
    host::fail(ErrorCode::kLimitExceeded, "the surfaces' own blocks take ", std::llround(bytes),
               " bytes, above the memory budget of ", options.memory_budget,
               "; raise Options::memory_budget");
  }
  if (spec.bodies.size() > 1) spec.options.tolerance /= 2;  // for each of the two parts
  return spec;
}

}  // namespace

struct SurfaceOperator::State {
  State(const Scene& scene, const Kernel& kernel, const Options& options)
      : plan(operator_spec(scene, kernel, options)), tolerance(options.tolerance) {
    std::vector<double> points;
    for (const Node& node : scene.nodes())
      points.insert(points.end(), node.position.begin(), node.position.end());
    plan.set_targets(std::move(points));
    if (spec.bodies.size() > 1) between_bodies = &plan.rule_store.for_any_density();
    const auto count = static_cast<double>(spec.groups.size());
    for (const host::BodyGroup& group : spec.groups) {
      const auto done = static_cast<double>(own_blocks.size());
      const host::ProgressPart part(done / count, (done + 1) / count);
      for (const host::Body* body : group.bodies) blocks_of_bodies.emplace_back(body, own_blocks.size());
      own_blocks.emplace_back(spec, group);
    }
  }

  Report apply(host::Array<const double> given, host::Array<double> result) {
    host::check_density_size(spec, given);
    host::check_result_size(spec, result, spec.node_count());
    host::DensityAnalysis analysis =
        host::analyse(spec, given.span(), between_bodies != nullptr ? host::Keep::kAll : host::Keep::kNone);
    host::DensitySeries& density = analysis.densities.front();
    Report report = plan.start_report();
    host::report_resolution(analysis.tails, tolerance, report);
    std::vector<double> own(result.size);
    host::parallel_for(spec.options.threads, std::ssize(blocks_of_bodies),
                       [&](int /*thread*/, std::int64_t i) {
                         const auto [body, block] = blocks_of_bodies[i];
                         own_blocks[block].add(*body, density, own.data());
                       });
    if (between_bodies != nullptr) {
      const host::DensityCoefficients coefficients(*between_bodies, std::move(density),
                                                   host::FarSamples::kWith);
      plan.sweep(*between_bodies,
                 {.served_elsewhere = {.own_nodes = true}, .density = &coefficients, .result = result},
                 report);
      std::ranges::transform(own, result.span(), result.data, std::plus());
    } else {
      std::ranges::copy(own, result.data);
    }
    host::check_result(result.span(), spec.traits.outputs);
    return report;
  }

  host::PlanState plan;
  const host::PlanSpec& spec = plan.spec;
  double tolerance;                                       // the caller's
  const host::QuadratureRules* between_bodies = nullptr;  // if there are several
  std::vector<host::Circulant> own_blocks;                // beside the groups
  std::vector<std::pair<const host::Body*, std::size_t>> blocks_of_bodies;
};

SurfaceOperator::SurfaceOperator(const Scene& scene, const Kernel& kernel, const Options& options)
    : state_(std::make_shared<State>(scene, kernel, options)) {}

void SurfaceOperator::apply(std::span<const double> density, std::span<double> result) const {
  state_->apply(host::as_array(density), host::as_array(result));
}

void SurfaceOperator::apply(std::span<const std::complex<double>> density,
                            std::span<std::complex<double>> result) const {
  state_->apply(host::as_array(density), host::as_array(result));
}

void SurfaceOperator::apply(std::span<const double> density, std::span<double> result, Report& report) const {
  report = state_->apply(host::as_array(density), host::as_array(result));
}

void SurfaceOperator::apply(std::span<const std::complex<double>> density,
                            std::span<std::complex<double>> result, Report& report) const {
  report = state_->apply(host::as_array(density), host::as_array(result));
}

std::int64_t SurfaceOperator::rows() const {
  return state_->spec.node_count() * state_->spec.traits.outputs / state_->spec.traits.parts();
}

std::int64_t SurfaceOperator::columns() const {
  return state_->spec.node_count() * state_->spec.traits.inputs / state_->spec.traits.parts();
}

}  // namespace s3q
