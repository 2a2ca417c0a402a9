// What a plan knows before it sees a density.
#pragma once

#include "host/surface.hpp"
#include "kernels/math/pde/traits.hpp"
#include "s3q/plan.hpp"

namespace s3q::host {

struct Setup {
  // Checks the options, and decides those that are left open.
  Setup(const Scene& scene, const Kernel& layer, const Options& wanted);

  Bodies bodies;
  int kernel;  // its place in math::AllKernels
  math::KernelTraits traits;
  double wavenumber;
  Options options;
  math::PanelRule rule;

  std::int64_t node_count() const { return bodies.back()->first_node + bodies.back()->surface->node_count(); }
  bool samples_numerators() const { return options.fft_at_each_node || traits.wave != math::Wave::kNone; }
};

}  // namespace s3q::host
