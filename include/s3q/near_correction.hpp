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

struct MatrixSize {
  std::int64_t entries = 0;
  std::int64_t bytes = 0;
};

/// What the far rule lacks, as a sparse matrix in CSR form: from Plan::near_correction(). A row is a
/// component of a target's result, and a column a component of the density at a node. Copies share their
/// data.
class NearCorrection {
 public:
  std::int64_t rows() const;
  std::int64_t columns() const;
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
  void apply(std::span<const std::complex<double>> density, std::span<std::complex<double>> result) const;

  // A move would leave an object with no matrix.
  NearCorrection(const NearCorrection&) = default;
  NearCorrection& operator=(const NearCorrection&) = default;

 private:
  friend class Plan;
  explicit NearCorrection(std::shared_ptr<const host::CorrectionMatrix> matrix);
  std::shared_ptr<const host::CorrectionMatrix> matrix_;
};

}  // namespace s3q
