#include "examples/gmres.hpp"

#include <Eigen/Sparse>
#include <iostream>
#include <unsupported/Eigen/IterativeSolvers>

namespace example {

template <class T>
using Vector = Eigen::Matrix<T, Eigen::Dynamic, 1>;

// What Eigen's solvers ask of a matrix that is never formed.
template <class T>
struct MatrixFree : Eigen::EigenBase<MatrixFree<T>> {
  using Scalar = T;
  using RealScalar = double;
  using StorageIndex = int;
  enum { ColsAtCompileTime = Eigen::Dynamic, MaxColsAtCompileTime = Eigen::Dynamic, IsRowMajor = 0 };

  const Operator<T>& apply;
  Eigen::Index length;

  Eigen::Index rows() const { return length; }
  Eigen::Index cols() const { return length; }

  Vector<T> operator*(const Vector<T>& in) const {
    Vector<T> out(length);
    apply({in.data(), in.data() + length}, {out.data(), out.data() + length});
    return out;
  }
};

}  // namespace example

template <class T>
struct Eigen::internal::traits<example::MatrixFree<T>> : Eigen::internal::traits<Eigen::SparseMatrix<T>> {};

namespace example {

template <class T>
std::vector<T> solve(const Operator<T>& apply, const std::vector<T>& right_side, double tolerance) {
  constexpr int kMostIterations = 400;
  const MatrixFree<T> matrix{{}, apply, std::ssize(right_side)};
  Eigen::GMRES<MatrixFree<T>, Eigen::IdentityPreconditioner> gmres(matrix);
  gmres.setTolerance(tolerance);
  gmres.setMaxIterations(kMostIterations);
  gmres.set_restart(kMostIterations);
  const Vector<T> solution = gmres.solve(Vector<T>::Map(right_side.data(), matrix.length));
  std::cout << "GMRES: residual " << gmres.error() << " after " << gmres.iterations() << " iterations\n";
  if (!(gmres.error() <= tolerance)) throw std::runtime_error("GMRES did not converge");
  return {solution.begin(), solution.end()};
}

using Complex = std::complex<double>;
template std::vector<double> solve(const Operator<double>&, const std::vector<double>&, double);
template std::vector<Complex> solve(const Operator<Complex>&, const std::vector<Complex>&, double);

bool check(std::string_view what, Complex found, Complex known, double limit) {
  const double error = std::abs(found - known) / std::abs(known);
  std::cout << what << ": relative error " << error << ", limit " << limit << '\n';
  return error <= limit;
}

}  // namespace example
