#include "host/backend/cpu/near.hpp"

namespace s3q::host {

using math::SurfaceRecord;

NumeratorFfts::NumeratorFfts(const QuadratureRules& rules)
    : channels_(rules.spec.traits.inputs),
      order_(rules.spec.rule.order),
      is_scalar_(rules.spec.traits.is_scalar()),
      unturned_(rules.unturned.data()) {
  if (!rules.spec.samples_numerators()) return;
  for (const SurfaceRecord& surface : rules.surfaces) {
    const int azimuths = surface.sampled_azimuths;
    if (!is_scalar_) {
      of_vectors_.try_emplace(azimuths, azimuths, channels_, order_);
    } else {
      of_scalars_.try_emplace(azimuths, azimuths, channels_ * order_);
    }
  }
}

math::RingModes NumeratorFfts::transform(int azimuths, double* numerator, double* modes) const {
  if (!is_scalar_) {
    of_vectors_.at(azimuths).to_modes(numerator, modes);
    return math::row_modes(modes, channels_, order_, unturned_);
  }
  of_scalars_.at(azimuths).to_modes(numerator, modes);
  return {modes, channels_ * order_, order_, 0, unturned_};  // a scalar kernel never reads the odd part
}

NearIntegrator::NearIntegrator(const QuadratureRules& rules, const math::RulesView& view,
                               const cpu::Stages& stages, const NumeratorFfts& ffts, PanelTree& tree,
                               std::size_t cache_bytes)
    : rules_(rules),
      view_(view),

      kernel_(stages.kernels[rules.spec.kernel]),
      ffts_(ffts),
      tree_(tree),
      phases_(rules.largest(&SurfaceRecord::last_density_mode) + 1),
      numerator_(rules.numerator_numbers()),
      transformed_(rules.numerator_numbers()),
      rows_(rules, view, stages, cache_bytes) {}

void NearIntegrator::add_panel(const PanelUse& use, cpu::PanelTask task, cpu::PairTotals& totals) {
  totals.routes |= math::routes_of(use.polar, use.azimuthal);
  if (use.is_transformed()) {
    kernel_.sample(task, numerator_.data(), totals);
    task.modes = ffts_.transform(task.surface->sampled_azimuths, numerator_.data(), transformed_.data());
  }
  kernel_.rings[use.stage()](task, totals);
}

Value NearIntegrator::integrate(int body, int patch, const math::NearTarget& target, PairWork& work) {
  if (tree_.make_room()) rows_.forget();
  const math::BodyRecord& record = view_.bodies[body];
  const SurfaceRecord& surface = view_.surfaces[record.surface];
  uses_.clear();
  const bool refined = tree_.refine(record.surface, patch, target, uses_);
  math::fill_phases(target.phase, surface.last_density_mode, phases_.data());
  const int outputs = rules_.spec.traits.outputs;
  cpu::PairTotals totals;
  totals.clear(outputs);
  for (const PanelUse& use : uses_) {
    const math::RingModes modes = math::row_modes(
        rows_.of(body, patch, *use.panel), rules_.spec.traits.inputs, rules_.spec.rule.order, phases_.data());
    add_panel(use,
              {.view = &view_,
               .surface = &surface,
               .panel = use.panel->geometry,
               .target = &target,
               .modes = modes},
              totals);
  }

  work.routes |= totals.routes;
  work.panels += static_cast<int>(uses_.size());
  if (!refined || !math::is_reliable(surface, lane_sum(totals.magnitude))) {
    work.routes |= math::kFallbackRoute;
    return fallback_value(view_, rules_.spec.kernel, tree_, record, patch, target);
  }
  Value value{};
  for (int c = 0; c < outputs; ++c) value[c] = lane_sum(totals.value[c]);
  return value;
}

}  // namespace s3q::host
