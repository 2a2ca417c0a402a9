// What the project's own bindings need of the public classes, beyond what users are promised.
#pragma once

#include "s3q/plan.hpp"

namespace s3q::host {

struct Access {
  static std::vector<double> targets(const Plan& plan);
};

}  // namespace s3q::host
