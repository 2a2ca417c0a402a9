#include "host/setup.hpp"

#include "host/fail.hpp"
#include "host/gauss.hpp"
#include "host/limits.hpp"
#include "host/parallel.hpp"
#include "host/system.hpp"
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

Options decided(Options options) {
  // With the swap on the closest panels, the shorter order is the faster at every tolerance.
  constexpr int kDefaultPanelOrder = 16;
  require(options.tolerance >= kTightestTolerance && options.tolerance <= kLoosestTolerance,
          "the tolerance must be between ", kTightestTolerance, " and ", kLoosestTolerance, ", not ",
          options.tolerance);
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

void check_wavenumber(const Setup& setup) {
  constexpr double kPhaseRoundings = 16;
  if (setup.traits.wave == math::Wave::kNone) return;
  const bool oscillates = setup.traits.wave == math::Wave::kOscillating;
  for (std::size_t i = 0; i < setup.bodies.size(); ++i) {
    const Profile& profile = *setup.bodies[i]->surface->profile;
    const double phase = setup.wavenumber * profile.extent() * profile.unit();
    require_at_most(phase, oscillates ? kMaxHelmholtzPhase : kMaxYukawaDecay,
                    join("the wavenumber times the extent of body ", i));
    const double floor = kPhaseRoundings * math::kEpsilon * phase;
    if (oscillates && setup.options.tolerance < floor) {
      fail(ErrorCode::kToleranceUnreachable, "the tolerance ", setup.options.tolerance,
           " cannot be met: at this wavenumber, rounding the phase across body ", i, " allows no less than ",
           floor);
    }
  }
}

}  // namespace

Setup::Setup(const Scene& scene, const Kernel& layer, const Options& wanted)
    : bodies(scene.bodies_),
      kernel(layer.index_),
      traits(math::AllKernels::kTraits[kernel]),
      wavenumber(layer.wavenumber()),
      options(decided(wanted)),
      rule(panel_rule(options.panel_order)) {
  require(!bodies.empty(), "the scene has no bodies");
  check_wavenumber(*this);
}

}  // namespace s3q::host
