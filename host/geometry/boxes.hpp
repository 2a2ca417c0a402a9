// The hierarchy of boxes that finds the bodies near a target without trying them all.
#pragma once

#include <vector>

#include "kernels/math/rules/rules_view.hpp"

namespace s3q::host {

// The world box around a solid of revolution: heights from `lowest` to `highest`, radii up to `radius`.
math::Box world_box(const math::BodyFrame& frame, double lowest, double highest, double radius);

// From one leaf for each body.
std::vector<math::Box> box_hierarchy(std::vector<math::Box> leaves);

}  // namespace s3q::host
