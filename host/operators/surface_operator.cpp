// Each body's own block comes from its surface's circulant, and the rest from a sweep over the nodes, or from
// a crowd. The rules serve any density, so they are built once, and the operator is linear to rounding.
#include "s3q/surface_operator.hpp"

#include "host/operators/circulant.hpp"

#include "host/operators/crowd.hpp"
#include "host/operators/plan_state.hpp"
#include "host/spec/array_sizes.hpp"
#include "host/support/fail.hpp"
#include "host/support/parallel.hpp"
#include "host/support/progress.hpp"

namespace s3q {
namespace {

host::PlanSpec operator_spec(const Scene& scene, const Kernel& kernel, const Options& options) {
  host::PlanSpec spec = host::folded({scene, kernel, options});
  // Along the surface's own normal, a double layer's derivative is the same on both sides.
  if (spec.traits.is_folded && spec.readout().along_normal && options.side == Side::kNone)
    spec.options.side = Side::kPrincipal;
  host::require(spec.traits.length_power() == 1 || spec.options.side != Side::kNone, spec.result_name(),
                " jumps on the surface, so its operator needs a side (exterior, interior or principal) in "
                "Options::side");
  double bytes = 0;
  for (const host::BodyGroup& group : spec.groups) bytes += host::Circulant::bytes(spec, *group.grid);
  if (bytes > static_cast<double>(options.memory_budget)) {
    host::fail(ErrorCode::kLimitExceeded, "the surfaces' own blocks take ", std::llround(bytes),
               " bytes, above the memory budget of ", options.memory_budget,
               "; raise Options::memory_budget");
  }
  if (spec.bodies.size() > 1) spec.options.tolerance /= 2;  // for each of the two parts
  return spec;
}

std::vector<double> coordinates_of(const std::vector<Node>& nodes, Vector3 Node::*vector) {
  std::vector<double> coordinates;
  coordinates.reserve(3 * nodes.size());
  for (const Node& node : nodes)
    coordinates.insert(coordinates.end(), (node.*vector).begin(), (node.*vector).end());
  return coordinates;
}

void target_own_nodes(host::PlanState& plan, const Scene& scene) {
  const std::vector<Node> nodes = scene.nodes();
  const bool takes_normals = plan.spec.readout().along_normal && plan.spec.bodies.size() > 1;
  plan.set_targets(coordinates_of(nodes, &Node::position),
                   takes_normals ? coordinates_of(nodes, &Node::normal) : std::vector<double>());
}

// They take the progress up to `end`.
std::shared_ptr<const std::vector<host::Circulant>> circulants(host::PlanState& plan, double end) {
  const host::PlanSpec& spec = plan.spec;
  std::vector<host::Circulant> blocks;
  const double each = end / static_cast<double>(spec.groups.size());
  for (const host::BodyGroup& group : spec.groups) {
    const auto done = static_cast<double>(blocks.size());
    const host::ProgressPart part(done * each, (done + 1) * each);
    blocks.emplace_back(plan.evaluator(), spec, group);
  }
  return std::make_shared<const std::vector<host::Circulant>>(std::move(blocks));
}

}  // namespace

struct SurfaceOperator::State {
  // It shares what it can with an operator that has the same kernel and options.
  State(const Scene& scene, const Kernel& layer, const Options& wanted, State* before = nullptr)
      : plan(operator_spec(scene, layer, wanted)), kernel(layer), options(wanted) {
    if (before != nullptr && !host::is_rigid_motion(before->spec, spec)) before = nullptr;
    target_own_nodes(plan, scene);
    const bool has_tree = host::takes_tree(plan.evaluator(), spec, plan.targets(), host::CrowdUse::kOperator);
    const double blocks_end = has_tree ? 0.5 : 1;
    own_blocks = before != nullptr ? before->own_blocks : circulants(plan, blocks_end);
    const host::ProgressPart rest(blocks_end, 1);
    if (has_tree) {
      crowd.emplace(plan.evaluator(), spec, host::spectra_of_any_density(spec), plan.targets().points.span(),
                    host::CrowdUse::kOperator, Stream{},
                    before != nullptr && before->crowd ? &*before->crowd : nullptr);
    } else if (spec.bodies.size() > 1) {
      between_bodies.emplace(
          spec, host::RuleRequest{},
          before != nullptr && before->between_bodies ? &*before->between_bodies : nullptr);
    }
    const host::ProgressPart end(1, 1);
    host::Progress(0).finish();
  }

  Report apply(host::Array<const double> given, host::Array<double> result, Stream stream = {}) {
    host::check_density_size(spec, given);
    host::check_result_size(spec, result, spec.node_count());
    std::vector<double> storage;
    host::DensityAnalysis analysis =
        host::analyse(spec, plan.density_on_host(given, stream, storage),
                      spec.bodies.size() > 1 ? host::Keep::kAll : host::Keep::kNone);
    Report report = plan.start_report();
    host::report_resolution(analysis.tails, options.tolerance, report);
    std::vector<double> own(result.size);
    host::parallel_for(spec.options.threads, std::ssize(groups), [&](int /*thread*/, std::int64_t i) {
      (*own_blocks)[groups[i]].add(*spec.bodies[i], analysis.densities.front(), own.data());
    });
    plan.evaluator(result.on_device).write_from_host(result, stream, [&](std::span<double> values) {
      sum_other_bodies(std::move(analysis.densities), values, stream, report);
      std::ranges::transform(own, values, values.begin(), std::plus());
      host::check_result(values, spec.readout().result_channels());
    });
    return report;
  }

  void sum_other_bodies(std::vector<host::DensitySeries> densities, std::span<double> values, Stream stream,
                        Report& report) {
    if (spec.bodies.size() == 1) {
      std::ranges::fill(values, 0.0);
      return;
    }
    plan.read_out(host::as_array(values), stream, [&](host::Array<double> sums) {
      if (crowd) return crowd->sum(plan.evaluator(), std::move(densities), sums.span(), stream, report);
      const host::DensityCoefficients coefficients =
          between_bodies->coefficients(std::move(densities.front()));
      plan.sweep(between_bodies->rules(),
                 {.served_elsewhere = {.own_nodes = true},
                  .density = &coefficients,
                  .result = sums,
                  .stream = stream},
                 report);
    });
  }

  host::PlanState plan;
  const host::PlanSpec& spec = plan.spec;
  Kernel kernel;
  Options options;  // the caller's
  std::vector<int> groups = host::groups_of_bodies(spec);
  std::shared_ptr<const std::vector<host::Circulant>> own_blocks;  // beside the groups
  // Several bodies have one of these two.
  std::optional<host::Crowd> crowd;
  std::optional<host::OperatorRules> between_bodies;
};

SurfaceOperator::SurfaceOperator(const Scene& scene, const Kernel& kernel, const Options& options)
    : state_(std::make_shared<State>(scene, kernel, options)) {}

SurfaceOperator::SurfaceOperator(std::shared_ptr<State> state) : state_(std::move(state)) {}

SurfaceOperator SurfaceOperator::with_scene(const Scene& moved) const {
  return SurfaceOperator(std::make_shared<State>(moved, state_->kernel, state_->options, state_.get()));
}

Report SurfaceOperator::apply(DeviceSpan<const double> density, DeviceSpan<double> result,
                              Stream stream) const {
  return state_->apply(host::as_array(density), host::as_array(result), stream);
}

Report SurfaceOperator::apply(DeviceSpan<const std::complex<double>> density,
                              DeviceSpan<std::complex<double>> result, Stream stream) const {
  return state_->apply(host::as_array(density), host::as_array(result), stream);
}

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
  return state_->spec.node_count() * state_->spec.readout().result_channels() / state_->spec.traits.parts();
}

std::int64_t SurfaceOperator::columns() const {
  return state_->spec.node_count() * state_->spec.traits.inputs / state_->spec.traits.parts();
}

}  // namespace s3q
