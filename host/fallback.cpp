#include "host/fallback.hpp"

#include <cmath>

#include "host/fail.hpp"
#include "kernels/math/panel_density.hpp"
#include "kernels/math/pde/table.hpp"

namespace s3q::host {
namespace {

template <class Kernel>
Value integrate(const math::Tables& tables, const math::BodyTable& body, int patch,
                const math::NearTarget& target, const std::vector<PanelUse>& uses) {
  constexpr int kChannels = Kernel::kTraits.channels;
  const math::SurfaceTable& surface = tables.surfaces[body.surface];
  const math::PanelRule& rule = *tables.rule;
  std::vector<math::Complex<double>> phases(surface.last_density_mode + 1);
  math::fill_phases(target.phase, surface.last_density_mode, phases.data());
  std::vector<double> row(static_cast<std::size_t>(surface.row_length) * rule.order);
  math::TotalsOf<Kernel, long double> totals;
  for (const PanelUse& use : uses) {
    const math::PanelGeometry& panel = *use.panel->geometry;
    math::interpolate_row<long double>(rule, surface, math::patch_series(tables, body, patch), panel,
                                       row.data());
    for (int node = 0; node < rule.order; ++node) {
      const math::RingModes modes = math::row_modes(row.data() + node, kChannels, rule.order, phases.data());
      math::add_graded_rings<Kernel>(math::ring_at<long double>(panel, node, target), modes, surface,
                                     rule.graded, totals);
    }
  }
  Value value{};
  for (int c = 0; c < kChannels; ++c) value[c] = static_cast<double>(totals.value[c]);
  return value;
}

template <class... Kernels>
constexpr auto integrators(math::KernelList<Kernels...> /*list*/) {
  return std::array{&integrate<Kernels>...};
}

}  // namespace

Value fallback_value(const Problem& problem, PanelTree& tree, const math::BodyTable& body, int patch,
                     const math::NearTarget& target) {
  std::vector<PanelUse> uses;
  tree.refine_without_swap(body.surface, patch, target, uses);
  const Value value =
      integrators(math::AllKernels{})[problem.setup.kernel](problem.tables(), body, patch, target, uses);
  if (!std::isfinite(value[0] + value[1] + value[2])) {
    fail(ErrorCode::kToleranceUnreachable,
         "the potential at a target is not finite, even in extended precision");
  }
  return value;
}

}  // namespace s3q::host
