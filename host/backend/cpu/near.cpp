#include "host/backend/cpu/near.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/math/rules/panel_density.hpp"

namespace s3q::host {
namespace {

using math::AzimuthalRule;
using math::SurfaceRecord;

// Past this, rows come back from memory no faster than they are recomputed.
constexpr std::size_t kLargestRowCache = std::size_t{32} << 20;

double lane_sum(const double* lanes) { return std::reduce(lanes, lanes + cpu::kMaxPackWidth); }

}  // namespace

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

NearIntegrator::NearIntegrator(const QuadratureRules& rules, const cpu::Stages& stages,
                               const NumeratorFfts& ffts, std::size_t budget)
    : rules_(rules),
      view_(rules.view()),
      geometry_(stages.geometry),
      kernel_(stages.kernels[rules.spec.kernel]),
      ffts_(ffts),
      tree_(rules),
      tree_budget_(std::min(budget / 2, kLargestRowCache)),
      phases_(rules.largest(&SurfaceRecord::last_density_mode) + 1),
      numerator_(rules.numerator_numbers()),
      transformed_(rules.numerator_numbers()),
      rows_(std::max(tree_budget_ / sizeof(double), rules.row_numbers())) {}

void NearIntegrator::forget_rows() {
  rows_used_ = 0;
  first_key_ += view_.body_count;
}

const double* NearIntegrator::density_row(int body, int patch, Panel& panel) {
  if (panel.note.key != first_key_ + body) {
    const math::BodyRecord& table = view_.bodies[body];
    const SurfaceRecord& surface = view_.surfaces[table.surface];
    const std::size_t numbers = static_cast<std::size_t>(surface.row_length) * rules_.spec.rule.order;
    if (rows_used_ + numbers > rows_.size()) forget_rows();
    geometry_.interpolate(view_, surface, math::patch_series(view_, table, patch), *panel.geometry,
                          rows_.data() + rows_used_);
    panel.note = {first_key_ + body, static_cast<std::int64_t>(rows_used_)};
    rows_used_ += numbers;
  }
  return rows_.data() + panel.note.place;
}

void NearIntegrator::add_panel(const PanelUse& use, cpu::PanelTask task, cpu::PairTotals& totals) {
  totals.routes |= math::routes_of(use.polar, use.azimuthal);
  if (use.azimuthal == AzimuthalRule::kTrapezoidal) return kernel_.trapezoidal(task, totals);
  if (use.azimuthal == AzimuthalRule::kGraded) return kernel_.graded(task, totals);
  if (use.azimuthal == AzimuthalRule::kTransformed) {
    kernel_.sample(task, numerator_.data(), totals);
    task.modes = ffts_.transform(task.surface->sampled_azimuths, numerator_.data(), transformed_.data());
  }
  (use.polar == math::PolarRule::kSwap ? kernel_.swap : kernel_.gauss)(task, totals);
}

Value NearIntegrator::integrate(int body, int patch, const math::NearTarget& target, PairWork& work) {
  if (tree_.bytes() > tree_budget_) {
    tree_.clear();
    forget_rows();
  }
  const math::BodyRecord& table = view_.bodies[body];
  const SurfaceRecord& surface = view_.surfaces[table.surface];
  uses_.clear();
  const bool refined = tree_.refine(table.surface, patch, target, uses_);
  math::fill_phases(target.phase, surface.last_density_mode, phases_.data());
  const int outputs = rules_.spec.traits.outputs;
  cpu::PairTotals totals;
  totals.clear(outputs);
  for (const PanelUse& use : uses_) {
    const math::RingModes modes =
        math::row_modes(density_row(body, patch, *use.panel), rules_.spec.traits.inputs,
                        rules_.spec.rule.order, phases_.data());
    add_panel(use, {&view_, &surface, use.panel->geometry, &target, modes}, totals);
  }

  work.routes |= totals.routes;
  work.panels += static_cast<int>(uses_.size());
  if (!refined || !math::is_reliable(surface, lane_sum(totals.magnitude))) {
    work.routes |= math::kFallbackRoute;
    return fallback_value(rules_, tree_, table, patch, target);
  }
  Value value{};
  for (int c = 0; c < outputs; ++c) value[c] = lane_sum(totals.value[c]);
  return value;
}

}  // namespace s3q::host
