#pragma once

#include "host/backend/target_evaluator.hpp"

namespace s3q::host {

std::unique_ptr<TargetEvaluator> make_cpu_evaluator();

}  // namespace s3q::host
