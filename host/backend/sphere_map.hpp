// The map from a density's series to its potential's modes at the nodes of a body's sphere, by the direct
// route.
#pragma once

#include "host/backend/target_evaluator.hpp"
#include "host/far/body_sphere.hpp"

namespace s3q::host {

// Fills in the sphere's, as math::SphereRecord lays it out.
void add_sphere_map(TargetEvaluator& evaluator, Stream stream, const QuadratureRules& rules, int surface,
                    BodySphere& sphere);

}  // namespace s3q::host
