#include "host/backend/cpu/mode_integrals.hpp"

#include <algorithm>

#include "host/near/near_pair.hpp"
#include "kernels/math/rules/ring_mode_integrals.hpp"

namespace s3q::host {

NearResponder::NearResponder(const Problem& problem, const cpu::Stages& stages, std::size_t budget)
    : problem_(problem),
      tables_(problem.tables()),
      geometry_(stages.geometry),
      kernel_(stages.responses[problem.setup.kernel]),
      tree_(problem),
      tree_budget_(budget),
      singular_(problem.numerator_numbers()),
      responses_(problem.response_numbers()),
      moments_(problem.moment_numbers()) {}

unsigned NearResponder::respond_on_panel(const PanelUse& use, const cpu::PanelTask& task) {
  const auto singular_part = use.polar == math::PolarRule::kSwap ? kernel_.swap : kernel_.gauss;
  std::fill_n(responses_.data(), responses_.size(), 0.0);
  unsigned routes = math::routes_of(use.polar, use.azimuthal);
  if (use.azimuthal == math::AzimuthalRule::kTrapezoidal) {
    kernel_.trapezoidal(task, responses_.data());
  } else if (use.azimuthal == math::AzimuthalRule::kGraded) {
    kernel_.graded(task, responses_.data());
  } else if (kernel_.split == nullptr) {
    routes |= singular_part(task, responses_.data());
  } else {
    std::fill_n(singular_.data(), singular_.size(), 0.0);
    routes |= singular_part(task, singular_.data());
    kernel_.split(task, singular_.data(), responses_.data());
  }
  return routes;
}

const double* NearResponder::respond(const math::NearPair& pair, PairWork& work) {
  if (tree_.bytes() > tree_budget_) tree_.clear();
  const int surface = tables_.bodies[pair.body].surface;
  const math::KernelTraits& traits = problem_.setup.traits;
  const int columns = math::response_components(traits.inputs, traits.outputs, traits.parts()) *
                      (tables_.surfaces[surface].last_density_mode + 1);
  std::fill_n(moments_.data(), moments_.size(), 0.0);
  const Probes probes = probes_for(problem_, pair);
  bool refined = true;
  for (const math::NearTarget& probe : probes.all()) {
    uses_.clear();
    refined = refined && tree_.refine(surface, pair.patch, probe, uses_);
    for (const PanelUse& use : uses_) {
      const cpu::PanelTask task{&tables_, tables_.surfaces + surface, use.panel->geometry, &probe, {}};
      work.routes |= respond_on_panel(use, task);
      geometry_.add_moments(task, responses_.data(), columns, 1.0 / probes.count, moments_.data());
    }
    work.panels += static_cast<int>(uses_.size());
  }
  if (!refined || !math::is_reliable(tables_.surfaces[surface], std::abs(moments_.data()[0]))) {
    work.routes |= math::kFallbackRoute;
    fallback_moments(problem_, tree_, pair, moments_.data());
  }
  return moments_.data();
}

}  // namespace s3q::host
