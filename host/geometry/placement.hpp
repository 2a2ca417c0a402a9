#pragma once

#include "host/geometry/surface.hpp"

namespace s3q::host {

// Refuses a placement that is no rigid motion with a positive scale, or is past a limit.
Body placed(std::shared_ptr<const SurfaceGrid> surface, const Placement& placement, std::int64_t first_node);

}  // namespace s3q::host
