// The classifier: on which grid the plain rule runs, and for which targets it is enough.
#pragma once

#include "host/accuracy/density_spectrum.hpp"

namespace s3q::host {

struct FarPatch {
  std::vector<math::FarRing> rings = {};
  std::vector<TwoDouble> patch_coordinates = {};  // of the rings
  std::vector<math::Disc> discs = {};             // of the meridian plane, around all the near targets
  bool upsampled = false;
};

struct FarRule {
  std::vector<FarPatch> patches = {};
  int azimuths = 0;
  bool takes_users_samples = false;  // as they are, on every patch

  std::int64_t ring_count() const;
};

FarRule far_rule(const ErrorBudget& budget, const DensitySpectrum& spectrum, const SurfaceGrid& grid);

// A rule that serves no target within this many extents of the body's centre.
constexpr double kNearWithoutFarRule = 256;
FarRule no_far_rule(const SurfaceGrid& grid);

}  // namespace s3q::host
