// The tree of bodies on the CPU. Each expansion and each target has one owner, so no sum depends on the
// threads.
#pragma once

#include "host/backend/target_evaluator.hpp"
#include "kernels/cpu/stages.hpp"

namespace s3q::host {

void sum_tree_on_cpu(const cpu::Stages& stages, const TreeRequest& request);

}  // namespace s3q::host
