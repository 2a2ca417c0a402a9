#include "host/spec/plan_spec.hpp"

#include <unordered_set>

#include "host/numerics/gauss.hpp"
#include "host/rules/density_derivatives.hpp"
#include "host/support/fail.hpp"
#include "host/support/limits.hpp"
#include "host/support/parallel.hpp"
#include "host/support/system.hpp"
#include "kernels/math/pde/table.hpp"

namespace s3q::host {
namespace {

Backend decided_backend(Backend wanted) {
  if (wanted == Backend::kCpu) return wanted;
  SystemInfo info;
  find_cuda_devices(info);
  if (!info.cuda_devices.empty()) return Backend::kCuda;
  if (wanted == Backend::kCuda)
    fail(ErrorCode::kBackendUnavailable, "the CUDA back end cannot be used: ", info.why_no_cuda);
  return Backend::kCpu;
}

void check_wavenumber(const PlanSpec& spec) {
  constexpr double kPhaseRoundings = 16;
  if (spec.traits.wave == math::Wave::kNone) return;
  const bool oscillates = spec.traits.wave == math::Wave::kOscillating;
  for (std::size_t i = 0; i < spec.bodies.size(); ++i) {
    const Profile& profile = *spec.bodies[i]->surface->profile;
    const double phase = spec.wavenumber * profile.extent() * profile.unit();
    require_at_most(phase, oscillates ? kMaxHelmholtzPhase : kMaxYukawaDecay,
                    join("the wavenumber times the extent of body ", i));
    const double floor = kPhaseRoundings * math::kEpsilon * phase;
    if (oscillates && spec.options.tolerance < floor) {
      fail(ErrorCode::kToleranceUnreachable, "the tolerance ", spec.options.tolerance,
           " cannot be met: at this wavenumber, rounding the phase across body ", i, " allows no less than ",
           floor);
    }
  }
}

void check_differentiation(const PlanSpec& spec) {
  std::unordered_set<const SurfaceGrid*> checked;
  for (std::size_t i = 0; i < spec.bodies.size(); ++i) {
    const SurfaceGrid& grid = *spec.bodies[i]->surface;
    if (!checked.insert(&grid).second) continue;
    const double excess = differentiation_floor(grid) / spec.tolerance_in(*grid.profile);
    if (excess <= 1) continue;
    fail(ErrorCode::kToleranceUnreachable, "the tolerance ", spec.options.tolerance,
         " cannot be met: differentiating a density on the grid of body ", i, " allows no less than ",
         excess * spec.options.tolerance, "; use fewer polar nodes on each patch");
  }
}

constexpr std::array kQuantityNames{"value", "gradient", "pressure"};

int find_kernel(std::string_view name, Output output) {
  const auto& all = math::AllKernels::kTraits;
  const auto* found = std::ranges::find_if(all, [&](const math::KernelTraits& traits) {
    return traits.name == name && static_cast<int>(traits.quantity) == static_cast<int>(output);
  });
  require(found != all.end(), name,
          " has no such output; Stokes layers have a pressure, and the others a gradient");
  return static_cast<int>(found - all.begin());
}

}  // namespace

Options decided(Options options) {
  // With the swap on the closest panels, the shorter order is the faster at every tolerance.
  constexpr int kDefaultPanelOrder = 16;
  require(options.tolerance >= kTightestTolerance && options.tolerance <= kLoosestTolerance,
          "the tolerance must be between ", kTightestTolerance, " and ", kLoosestTolerance, ", not ",
          options.tolerance);
  require(options.output == Output::kValue || options.tolerance >= kTightestDerivativeTolerance,
          "the tolerance of a gradient or a pressure must be at least ", kTightestDerivativeTolerance,
          ", not ", options.tolerance);
  require(options.threads >= 0, "the number of threads must not be negative, and is ", options.threads);
  require_at_most(options.threads, kMaxThreads, "the number of threads");
  if (options.threads == 0) options.threads = default_threads();
  if (options.panel_order == 0) options.panel_order = kDefaultPanelOrder;
  require(options.panel_order == math::kRingGroup || options.panel_order == math::kMaxPanelOrder,
          "the panel order must be 16 or 32, not ", options.panel_order);
  require(options.memory_budget >= kSmallestMemoryBudget, "the memory budget must be at least ",
          kSmallestMemoryBudget, " bytes, not ", options.memory_budget);
  options.backend = decided_backend(options.backend);
  return options;
}

PlanSpec exact_spec(const Scene& scene, const Kernel& kernel) {
  constexpr double kNearRounding = 1e-14;
  PlanSpec spec(scene, kernel, {.backend = Backend::kCpu});
  spec.options.tolerance = kNearRounding;
  return spec;
}

PlanSpec::PlanSpec(const Scene& scene, const Kernel& layer, const Options& wanted)
    : bodies(scene.bodies_),
      kernel(find_kernel(layer.name(), wanted.output)),
      traits(math::AllKernels::kTraits[kernel]),
      wavenumber(layer.wavenumber()),
      options(decided(wanted)),
      rule(panel_rule(options.panel_order)),
      promised_length(traits.is_by_parts() ? math::kHuge : 0) {
  require(!bodies.empty(), "the scene has no bodies");
  for (const auto& body : bodies) {
    const double size = body->surface->profile->size() * body->surface->profile->unit();
    promised_length =
        traits.is_by_parts() ? std::min(promised_length, size) : std::max(promised_length, size);
  }
  check_wavenumber(*this);
  if (traits.is_by_parts()) check_differentiation(*this);
}

double PlanSpec::tolerance_in(const Profile& profile) const {
  return options.tolerance * std::pow(promised_length / profile.unit(), traits.length_power());
}

double PlanSpec::output_scale(const Profile& profile) const {
  return traits.factor * std::pow(profile.unit(), traits.length_power());
}

std::string PlanSpec::result_name() const {
  if (!traits.is_derivative()) return traits.name;
  return join("the ", kQuantityNames[static_cast<int>(traits.quantity)], " of ", traits.name);
}

}  // namespace s3q::host
