#include "host/numerics/matrix.hpp"

namespace s3q::host {

Matrix product(const Eigen::Ref<const Matrix>& a, const Eigen::Ref<const Matrix>& b) { return a * b; }

}  // namespace s3q::host
