#pragma once

#include "cli/files.hpp"
#include "s3q/geometry.hpp"

namespace s3q::cli {

// From TOML. Bodies with the same shape and grid share one surface.
Scene parse_scene(std::string bytes);
Scene read_scene(const Path& path);

}  // namespace s3q::cli
