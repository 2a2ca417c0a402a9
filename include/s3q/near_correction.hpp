#pragma once

#include <complex>
#include <cstdint>
#include <memory>
#include <span>

#include "s3q/report.hpp"

namespace s3q {

namespace host {
struct CorrectionMatrix;
}

/// What a sparse matrix takes.
struct MatrixSize {
  std::int64_t entries = 0;  ///< those that are stored
  std::int64_t bytes = 0;    ///< with their indices
};

/// What the far rule lacks, as a sparse matrix in CSR form: from Plan::near_correction(). A row is a
/// component of a target's result, and a column a component of the density at a node. Copies share their
/// data.
class NearCorrection {
 public:
  /// The size of a result.
  std::int64_t rows() const;
  /// The size of a density.
  std::int64_t columns() const;
  /// True for Helmholtz.
  bool is_complex() const;

  /// One more than there are rows.
  std::span<const std::int64_t> row_offsets() const;
  /// Rising in each row.
  std::span<const std::int64_t> column_indices() const;
  /// Empty for Helmholtz.
  std::span<const double> values() const;
  /// Empty but for Helmholtz.
  std::span<const std::complex<double>> complex_values() const;

  /// Of building it. Its `unreliable_targets` must be evaluated directly.
  const Report& report() const;

  /// Writes the matrix times the density, on the plan's host threads. The two may overlap.
  void apply(std::span<const double> density, std::span<double> result) const;
  /// The same for Helmholtz.
  void apply(std::span<const std::complex<double>> density, std::span<std::complex<double>> result) const;

  /// Shares the data. There is no move, which would leave an empty object.
  NearCorrection(const NearCorrection&) = default;
  /// Shares the data.
  NearCorrection& operator=(const NearCorrection&) = default;

 private:
  friend class Plan;
  explicit NearCorrection(std::shared_ptr<const host::CorrectionMatrix> matrix);
  std::shared_ptr<const host::CorrectionMatrix> matrix_;
};

}  // namespace s3q
