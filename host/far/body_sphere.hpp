// The sphere around the bodies of a group, outside which their expansions serve. Lengths are in the surface's
// unit.
#pragma once

#include "host/accuracy/density_spectrum.hpp"
#include "host/far/expansion_bounds.hpp"
#include "kernels/math/expansions/tree_view.hpp"

namespace s3q::host {

// How the tolerance of a crowd is spent. A further quarter goes to the density's tails.
constexpr double kNearShare = 0.45;        // to the bodies whose spheres hold a target
constexpr double kTruncationShare = 0.25;  // to the terms that expansions leave out
constexpr double kSphereShare = 0.05;      // to the quadrature at the spheres' nodes

// Over the body's extent. A smaller one leaves fewer targets to the near field, and needs a higher order.
constexpr double kSphereRadius = 1.4;

struct BodySphere {
  BodySphere(const PlanSpec& spec, const BodyGroup& group, const DensitySpectrum& spectrum);

  // Of the record, for expansions that each may leave out this share of the tolerance.
  void set_orders(double share, math::SphereRecord& record) const;

  Medium medium;
  double tolerance;    // the whole promise, before the kernel's factor
  double input_scale;  // of the spectrum
  double radius = 0;   // infinite where the body is too many wavelengths wide for an expansion
  int order = 0;       // 0 there, and where the potential has decayed at the sphere
  int modes = 0, sampled_modes = 0;
  SourceBound bound;  // its radius is the scale of the expansion
  std::vector<math::SphereNode> nodes;
  std::vector<double> factors;
  std::vector<double> map;  // see host/backend/sphere_map.hpp
};

}  // namespace s3q::host
