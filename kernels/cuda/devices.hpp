// Whether CUDA can be used. A build without the toolkit has these too, so this header needs none.
#pragma once

#include <string>
#include <vector>

namespace s3q::cuda {

enum class Retry { kNo, kYes };

// Empty if the current device runs the library's kernels. Otherwise CUDA's own words, the likely cause and
// the remedy. Each device is tried once, and a failure again only on request.
std::string why_unusable(Retry retry = Retry::kNo);

// Whether this process is a fork of one that had started CUDA, and so cannot use it.
bool is_lost_to_fork();

// Slow. For a process in which CUDA is usable.
std::vector<std::string> device_names();

}  // namespace s3q::cuda
