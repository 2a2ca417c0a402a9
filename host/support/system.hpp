#pragma once

#include "kernels/cpu/stages.hpp"
#include "s3q/system.hpp"

namespace s3q::host {

// Those of the widest instruction set, or of the one that S3Q_ISA names.
const cpu::Stages& cpu_stages();

// Refuses at once a list of nodes that is past the machine's memory. The system would grant the memory, and
// end the process as it fills.
void require_memory_for(std::int64_t nodes, std::int64_t bytes_each);

}  // namespace s3q::host
