// Each body's own block comes from its surface's circulant, and the rest from an evaluation at the nodes.
#include "s3q/surface_operator.hpp"

#include <map>

#include "host/operators/circulant.hpp"
#include "host/operators/correction.hpp"
#include "host/support/fail.hpp"
#include "host/support/parallel.hpp"
#include "host/support/progress.hpp"

namespace s3q {

struct SurfaceOperator::State {
  State(const Scene& scene, const Kernel& kernel, const Options& options) : spec(scene, kernel, options) {
    host::require_weights(spec);
    host::require(spec.traits.length_power() == 1 || options.side != Side::kNone, spec.result_name(),
                  " jumps on the surface, so its operator needs a side: exterior, interior or principal");
    const auto groups = host::by_surface(spec.bodies);
    double bytes = 0;
    for (const auto& members : groups)
      bytes += host::Circulant::bytes(spec.traits, *members.front()->surface);
    if (bytes > static_cast<double>(options.memory_budget)) {
      host::fail(ErrorCode::kLimitExceeded, "the surfaces' own blocks take ", bytes,
                 " bytes, above the memory budget of ", options.memory_budget);
    }
    if (spec.bodies.size() > 1) {
      spec.options.tolerance /= 2;  // for each of the two parts
      std::vector<double> points;
      for (const Node& node : scene.nodes())
        points.insert(points.end(), node.position.begin(), node.position.end());
      between_bodies = host::make_evaluator(spec);
      between_bodies->set_targets(host::as_array(std::span<const double>(points)), {});
    }
    const auto count = static_cast<double>(groups.size());
    for (const auto& members : groups) {
      const auto done = static_cast<double>(own_blocks.size());
      const host::ProgressPart part(done / count, (done + 1) / count);
      own_blocks.try_emplace(members.front()->surface.get(), spec, *members.front());
    }
  }

  void apply(host::Array<const double> given, host::Array<double> result) const {
    const math::KernelTraits& traits = spec.traits;
    host::check_density_size(spec, given);
    host::check_result_size(spec, result, spec.node_count());
    const std::vector<double> density(given.data, given.data + given.size);
    if (between_bodies) {
      Report unused = host::empty_report(spec, spec.node_count());
      between_bodies->run(host::QuadratureRules(spec, density, {.skips_own_nodes = true}), {}, result.span(),
                          unused);
    } else {
      host::checked_density(density, traits.inputs);
      std::fill_n(result.data, result.size, 0.0);
    }
    host::parallel_for(spec.options.threads, std::ssize(spec.bodies), [&](int /*thread*/, std::int64_t i) {
      const host::Body& body = *spec.bodies[i];
      own_blocks.at(body.surface.get())
          .add(body.frame, &density[body.first_node * traits.inputs],
               result.data + body.first_node * traits.outputs);
    });
    host::check_result(result.span(), traits.outputs);
  }

  host::PlanSpec spec;
  std::unique_ptr<host::TargetEvaluator> between_bodies;
  std::map<const host::SurfaceGrid*, host::Circulant> own_blocks;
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

std::int64_t SurfaceOperator::rows() const {
  return state_->spec.node_count() * state_->spec.traits.outputs / state_->spec.traits.parts();
}

std::int64_t SurfaceOperator::columns() const {
  return state_->spec.node_count() * state_->spec.traits.inputs / state_->spec.traits.parts();
}

}  // namespace s3q
