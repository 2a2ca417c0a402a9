// A double layer's derivative is unbounded beside a jump of its density, and an interpolant jumps a little at
// every patch edge and pole, if only by rounding. So each patch gets the term, linear in θ, that closes the
// jumps at its two ends. Integration by parts is then exact, and gives the gradient of a potential for any
// samples.
#pragma once

#include "host/geometry/surface.hpp"
#include "host/numerics/matrix.hpp"

namespace s3q::host {

class JumpCloser {
 public:
  explicit JumpCloser(const SurfaceGrid& grid);

  // The samples have a row for each ring, and a column for each [azimuth][Cartesian channel]. Returns the
  // largest jump.
  double close(Matrix& samples) const;

 private:
  Eigen::RowVectorXd off_mean(const Eigen::RowVectorXd& at_pole) const;

  const SurfaceGrid& grid_;
  Eigen::VectorXd nodes_;        // of a patch, from -1 to 1
  Eigen::RowVectorXd to_end_;    // from the values there to the interpolant at 1
  std::vector<double> lengths_;  // of the patches, along the meridian
};

}  // namespace s3q::host
