#include "s3q/near_correction.hpp"

#include "host/numerics/matrix.hpp"
#include "host/operators/correction.hpp"
#include "host/spec/array_sizes.hpp"
#include "host/support/parallel.hpp"

namespace s3q {
namespace {

using host::CorrectionMatrix;

// The runs spare it from reading the column indices.
template <class T>
void multiply_rows(const CorrectionMatrix& matrix, std::int64_t target, const T* density, T* result) {
  using Vector = Eigen::Map<const Eigen::Array<T, Eigen::Dynamic, 1>>;
  const std::int64_t first_row = target * matrix.rows_of_target();
  const T* values = reinterpret_cast<const T*>(matrix.values.get()) + matrix.row_offsets[first_row];
  for (std::int64_t row = first_row; row < first_row + matrix.rows_of_target(); ++row) {
    T sum = 0;
    for (std::int64_t i = matrix.first_runs[target]; i < matrix.first_runs[target + 1]; ++i) {
      const CorrectionMatrix::Run& run = matrix.runs[i];
      sum += (Vector(values, run.length) * Vector(density + run.first_column, run.length)).sum();
      values += run.length;
    }
    result[row] = sum;
  }
}

template <class T>
void multiply(const CorrectionMatrix& matrix, std::span<const T> density, std::span<T> result) {
  constexpr std::int64_t kBlock = 64;
  const host::PlanSpec& spec = matrix.spec;
  const std::int64_t targets = matrix.report.targets;
  host::check_density_size(spec, host::as_array(density));
  host::check_result_size(spec, host::as_array(result), targets);
  host::largest_sample(host::as_array(density).span(), spec.traits.inputs);
  const std::vector<T> copy(density.begin(), density.end());
  host::parallel_for(
      spec.options.threads, (targets + kBlock - 1) / kBlock, [&](int /*thread*/, std::int64_t block) {
        for (std::int64_t target = block * kBlock; target < std::min(targets, (block + 1) * kBlock); ++target)
          multiply_rows(matrix, target, copy.data(), result.data());
      });
  host::check_result(host::as_array(result).span(), spec.traits.outputs);
}

}  // namespace

NearCorrection::NearCorrection(std::shared_ptr<const CorrectionMatrix> matrix) : matrix_(std::move(matrix)) {}

std::int64_t NearCorrection::rows() const { return std::ssize(matrix_->row_offsets) - 1; }

std::int64_t NearCorrection::columns() const {
  return matrix_->spec.node_count() * matrix_->spec.traits.inputs / matrix_->spec.traits.parts();
}

bool NearCorrection::is_complex() const { return matrix_->spec.traits.parts() == 2; }

std::span<const std::int64_t> NearCorrection::row_offsets() const { return matrix_->row_offsets; }

std::span<const std::int64_t> NearCorrection::column_indices() const {
  return {matrix_->column_indices.get(), static_cast<std::size_t>(matrix_->row_offsets.back())};
}

std::span<const double> NearCorrection::values() const {
  return {matrix_->values.get(), is_complex() ? 0 : column_indices().size()};
}

std::span<const std::complex<double>> NearCorrection::complex_values() const {
  return {reinterpret_cast<const std::complex<double>*>(matrix_->values.get()),
          is_complex() ? column_indices().size() : 0};
}

const Report& NearCorrection::report() const { return matrix_->report; }

void NearCorrection::apply(std::span<const double> density, std::span<double> result) const {
  multiply(*matrix_, density, result);
}

void NearCorrection::apply(std::span<const std::complex<double>> density,
                           std::span<std::complex<double>> result) const {
  multiply(*matrix_, density, result);
}

}  // namespace s3q
