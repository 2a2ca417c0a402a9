// Problems whose answers are known exactly, and which between them take every route.
#pragma once

#include <functional>

#include "s3q/s3q.hpp"

namespace s3q::cli {

// A complex number is two real ones.
using PointFunction = std::function<std::vector<double>(const Vector3& point)>;

struct Identity {
  std::string name;
  Scene scene;
  Kernel kernel;
  Options options;
  PointFunction density;  // of at most 1, so that the promise is the tolerance
  PointFunction exact;
  // Target i, for any i. With none, the check is of a SurfaceOperator at the nodes.
  std::function<Vector3(std::int64_t i)> target = {};
  std::int64_t targets = 64;  // few enough for an emulated device
};

std::vector<Identity> all_identities();

}  // namespace s3q::cli
