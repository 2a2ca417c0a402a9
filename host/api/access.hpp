// What the project's own bindings need of the public classes, beyond what users are promised.
#pragma once

#include "s3q/plan.hpp"

namespace s3q::host {

struct Access {
  static std::vector<double> targets(const Plan& plan);
  static std::vector<double> normals(const Plan& plan);  // of unit length, or none

  // A fitted shape as plain numbers, for storing. Each piece is a list of lists. The first holds its start
  // and its end. Each other holds an expansion's five leading members, and then its terms. A point is the two
  // parts of its height, and those of its radius.
  using StoredPieces = std::vector<std::vector<std::vector<double>>>;
  static StoredPieces pieces(const Shape& shape);
  static Shape shape(const StoredPieces& pieces, double deviation);
};

}  // namespace s3q::host
