// Dense matrices. Eigen's product is slow to compile, so it is compiled once.
#pragma once

#include <Eigen/Core>

namespace s3q::host {

using Eigen::Index;
using Matrix = Eigen::MatrixXd;
using MatrixView = Eigen::Map<Matrix>;
using ConstView = Eigen::Map<const Matrix>;

Matrix product(const Eigen::Ref<const Matrix>& a, const Eigen::Ref<const Matrix>& b);

}  // namespace s3q::host
