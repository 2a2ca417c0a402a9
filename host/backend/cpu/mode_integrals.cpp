#include "host/backend/cpu/mode_integrals.hpp"

#include <algorithm>

#include "host/near/near_pair.hpp"
#include "kernels/math/rules/ring_mode_integrals.hpp"

namespace s3q::host {

ModeIntegrator::ModeIntegrator(const QuadratureRules& rules, const cpu::Stages& stages, PanelTree& tree)
    : rules_(rules),
      view_(rules.view()),
      geometry_(stages.geometry),
      kernel_(stages.modes[rules.spec.kernel]),
      tree_(tree),
      singular_(rules.numerator_numbers()),
      integrals_(rules.integral_numbers()),
      moments_(rules.moment_numbers()) {}

unsigned ModeIntegrator::integrate_panel(const PanelUse& use, const cpu::PanelTask& task) {
  const bool splits = use.is_transformed() && kernel_.split != nullptr;
  std::fill_n(integrals_.data(), integrals_.size(), 0.0);
  if (splits) std::fill_n(singular_.data(), singular_.size(), 0.0);
  const unsigned routes = kernel_.rings[use.stage()](task, (splits ? singular_ : integrals_).data());
  if (splits) kernel_.split(task, singular_.data(), integrals_.data());
  return routes | math::routes_of(use.polar, use.azimuthal);
}

const double* ModeIntegrator::integrate(const math::NearPair& pair, PairWork& work) {
  tree_.make_room();
  const int surface = view_.bodies[pair.body].surface;
  const math::KernelTraits& traits = rules_.spec.traits;
  const int columns = math::integral_components(traits.inputs, traits.outputs, traits.parts()) *
                      (view_.surfaces[surface].last_density_mode + 1);
  std::fill_n(moments_.data(), moments_.size(), 0.0);
  const Probes probes = probes_for(rules_, pair);
  bool refined = true;
  for (const math::NearTarget& probe : probes.all()) {
    uses_.clear();
    refined = refined && tree_.refine(surface, pair.patch, probe, uses_);
    for (const PanelUse& use : uses_) {
      const cpu::PanelTask task{.view = &view_,
                                .surface = view_.surfaces + surface,
                                .panel = use.panel->geometry,
                                .target = &probe,
                                .modes = {}};
      work.routes |= integrate_panel(use, task);
      geometry_.add_moments(task, integrals_.data(), columns, 1.0 / probes.count, moments_.data());
    }
    work.panels += static_cast<int>(uses_.size());
  }
  if (!refined || !math::is_reliable(view_.surfaces[surface], std::abs(moments_.data()[0]))) {
    work.routes |= math::kFallbackRoute;
    fallback_moments(rules_, tree_, pair, moments_.data());
  }
  return moments_.data();
}

}  // namespace s3q::host
