#pragma once

#include <vector>

#include "kernels/cpu/stages.hpp"

namespace s3q::cpu {

// The stages for each instruction set that this processor runs, widest first.
std::vector<const Stages*> supported_stages();

}  // namespace s3q::cpu
