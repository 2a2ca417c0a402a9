#pragma once

#include "kernels/cpu/stages.hpp"
#include "s3q/system.hpp"

namespace s3q::host {

// Those of the widest instruction set, or of the one that S3Q_ISA names.
const cpu::Stages& cpu_stages();

}  // namespace s3q::host
