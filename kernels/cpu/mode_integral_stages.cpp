// The stages behind weights. Compiled for each instruction set, under the same rules as stages.cpp.
#include "kernels/cpu/mode_integral_stages.hpp"

#include "kernels/cpu/group.hpp"
#include "kernels/math/rules/ring_mode_integrals.hpp"
#include "kernels/math/rules/world_term.hpp"

namespace s3q::cpu::S3Q_ISA {
namespace {

using math::load;
using math::ModeIntegrals;
using math::store;
using Ring = math::Ring<Pack>;

// Calls respond(node, ring, mode integrals) for each pack of the panel's rings.
template <class Integrate>
S3Q_INLINE void over_rings(const PanelTask& task, double* integrals, const Integrate& integrate) {
  const ModeIntegrals out{integrals, task.view->rule->order};
  for (int node = 0; node < out.order; node += kWidth)
    integrate(node, math::ring_at<Pack>(*task.panel, node, *task.target), out.from(node));
}

template <class Kernel>
S3Q_FLATTEN unsigned gauss(const PanelTask& task, double* integrals) {
  math::RouteTotals totals;
  over_rings(task, integrals, [&](int /*node*/, const Ring& ring, const ModeIntegrals& out) {
    math::add_gauss_rings(math::RingModeIntegrals<Kernel, Pack>(ring, out, task.view->steps),
                          task.view->choices + task.surface->first_choice, totals);
  });
  return totals.routes;
}

template <class Kernel>
S3Q_FLATTEN unsigned swap(const PanelTask& task, double* integrals) {
  math::PolarMoments moments;
  find_polar_moments(task, moments);
  math::RouteTotals totals;
  over_rings(task, integrals, [&](int node, const Ring& ring, const ModeIntegrals& out) {
    math::add_swapped_rings(math::RingModeIntegrals<Kernel, Pack>(ring, out, task.view->steps),
                            *task.view->rule, moments, node, task.surface->last_mode, totals);
  });
  return totals.routes;
}

template <class Kernel>
S3Q_FLATTEN void split(const PanelTask& task, double* singular, double* integrals) {
  over_rings(task, integrals, [&](int node, const Ring& ring, const ModeIntegrals& out) {
    math::add_split_modes<Kernel>(*task.view, *task.surface, ring, {singular + node, out.order}, out);
  });
}

template <class Kernel>
S3Q_FLATTEN unsigned trapezoidal(const PanelTask& task, double* integrals) {
  over_rings(task, integrals, [&](int /*node*/, const Ring& ring, const ModeIntegrals& out) {
    math::add_trapezoidal_modes<Kernel>(*task.view, *task.surface, ring, out);
  });
  return math::kTrapezoidalRoute;
}

template <class Kernel>
S3Q_FLATTEN unsigned graded(const PanelTask& task, double* integrals) {
  over_rings(task, integrals, [&](int /*node*/, const Ring& ring, const ModeIntegrals& out) {
    math::add_graded_modes<Kernel>(task.view->rule->graded, *task.surface, ring, out);
  });
  return math::kGradedRoute;
}

template <class Kernel>
S3Q_FLATTEN void world_terms(const WorldTask& task) {
  for (int first = 0; first < task.count; first += kWidth) {
    math::WorldSource<Pack> source;
    S3Q_UNROLL
    for (int c = 0; c < 3; ++c) {
      source.offset[c] = (load<Pack>(task.position[c] + first) - task.target[c]) * task.inverse_unit;
      source.normal[c] = load<Pack>(task.normal[c] + first);
    }
    math::InputOf<Kernel, Pack> strength;
    S3Q_UNROLL
    for (int c = 0; c < Kernel::kTraits.inputs; ++c) strength[c] = load<Pack>(task.strength[c] + first);
    const auto term = math::world_term<Kernel>(source, task.wavenumber, strength);
    S3Q_UNROLL
    for (int c = 0; c < Kernel::kTraits.outputs; ++c) store(task.term[c] + first, term[c]);
    store(task.sensitivity + first,
          load<Pack>(task.weight + first) * math::world_sensitivity<Kernel>(source));
  }
}

template <class Kernel>
constexpr ModeStages stages_of() {
  constexpr math::Wave kWave = Kernel::kTraits.wave;
  ModeStages table{};
  if constexpr (kWave == math::Wave::kNone) {
    table = {.rings = {gauss<Kernel>, swap<Kernel>}};
  } else {
    using Static = typename Kernel::Static;
    table = {.rings = {gauss<Static>, swap<Static>, trapezoidal<Kernel>}, .split = split<Kernel>};
  }
  if constexpr (math::decays(kWave)) table.rings[math::kGradedStage] = graded<Kernel>;
  if constexpr (!Kernel::kTraits.is_by_parts() && !Kernel::kTraits.is_tensor())
    table.world_terms = world_terms<Kernel>;
  return table;
}

template <class... Kernels>
constexpr auto all_stages(math::KernelList<Kernels...> /*list*/) {
  return std::array{stages_of<Kernels>()...};
}

}  // namespace

constinit const std::array<ModeStages, math::AllKernels::kTraits.size()> kModeStages =
    all_stages(math::AllKernels{});

void find_polar_moments(const PanelTask& task, math::PolarMoments& moments) {
  math::polar_moments(*task.panel, *task.target, task.view->rule->order, task.surface->swap_limits, moments);
}

S3Q_FLATTEN void add_magnitude(const PanelTask& task, double* integrals, double* lanes) {
  const ModeIntegrals all{integrals, task.view->rule->order};
  Pack sum = load<Pack>(lanes);
  for (int node = 0; node < all.order; node += kWidth)
    sum += math::magnitude_of<Pack>(all.from(node), task.surface->integral_columns);
  store(lanes, sum);
}

S3Q_FLATTEN void add_moments(const PanelTask& task, const double* integrals, int used_columns, double scale,
                             double* moments) {
  const math::PanelRule& rule = *task.view->rule;
  const int columns = task.surface->integral_columns;
  for (int first = 0; first < used_columns; first += kWidth) {
    alignas(64) double by_node[math::kMaxPanelOrder][kWidth];
    for (int lane = 0; lane < kWidth; ++lane) {
      for (int node = 0; node < rule.order; ++node)
        by_node[node][lane] = integrals[(first + lane) * rule.order + node];
    }
    const auto integral = [&](int node) { return load<Pack>(by_node[node]) * scale; };
    math::add_chebyshev_moments<Pack>(rule, *task.panel, integral, task.surface->terms, columns,
                                      moments + first);
  }
}

S3Q_FLATTEN void add_potential_modes(const PanelTask& task, const math::ModeProductList& list,
                                     const double* integrals, const double* row, double* sums) {
  for (std::int64_t k = 0; k <= task.surface->last_density_mode; ++k) {
    for (int n = 0; n < list.count; ++n) {
      const math::Complex<Pack> term =
          math::panel_product<Pack>(list, n, k, task.view->rule->order, integrals, row);
      double* sum = sums + (k * list.outputs + list.products[n].output) * 2 * kMaxPackWidth;
      store(sum, load<Pack>(sum) + term.re);
      store(sum + kMaxPackWidth, load<Pack>(sum + kMaxPackWidth) + term.im);
    }
  }
}

}  // namespace s3q::cpu::S3Q_ISA
