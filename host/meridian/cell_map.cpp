#include "host/meridian/cell_map.hpp"

#include "host/numerics/ring_modes.hpp"

namespace s3q::host {

CellMap::CellMap(const math::SurfaceRecord& surface, const ModeProducts& products, Index nodes)
    : surface_(surface),
      products_(products),
      terms_(Index{surface.patch_count} * surface.terms),
      matrices_(Matrix::Zero(numbers_per_node(surface, products), nodes)) {}

void CellMap::set(Index node, int patch, const double* moments) {
  MatrixView of_node(matrices_.col(node).data(), terms_, matrices_.rows() / terms_);
  of_node.middleRows(Index{patch} * surface_.terms, surface_.terms) =
      ConstView(moments, surface_.integral_columns, surface_.terms).topRows(of_node.cols()).transpose();
}

std::vector<Matrix> CellMap::apply(std::span<const double* const> series) const {
  const Index count = std::ssize(series);
  std::vector<Matrix> results(count, Matrix::Zero(products_.mode_numbers(surface_), matrices_.cols()));
  Matrix densities(2 * count, terms_);
  for (Index k = 0; k <= surface_.last_density_mode; ++k) {
    for (const math::ModeProduct& term : products_.all()) {
      for (Index n = 0; n < count; ++n) {
        const auto parts = ConstView(series[n], surface_.row_length, terms_)
                               .middleRows<2>(column_of(k, term.input, products_.list.inputs));
        densities.row(2 * n) = term.factor.re * parts.row(0) - term.factor.im * parts.row(1);
        densities.row(2 * n + 1) = term.factor.re * parts.row(1) + term.factor.im * parts.row(0);
      }
      const Matrix modes = product(
          densities, matrices_.middleRows((k * products_.list.components + term.component) * terms_, terms_));
      for (Index n = 0; n < count; ++n)
        results[n].middleRows<2>(column_of(k, term.output, products_.list.outputs)) +=
            modes.middleRows<2>(2 * n);
    }
  }
  return results;
}

// By Cauchy and Schwarz on each patch, where a mode's Chebyshev terms have a norm of up to √2 times its
// bound.
CellFit CellMap::fit_any_density(const CellFitter& fitter, std::span<const double> mode_bounds) {
  const math::ModeProductList& list = products_.list;
  const double norm = std::sqrt(2.0 * list.inputs * list.count / list.components);
  const Index modes = surface_.last_density_mode + 1;
  Matrix sizes = Matrix::Zero((modes + 1) / 2, matrices_.cols());
  for (Index k = 0; k < modes; ++k) {
    for (Index first = 0; first < terms_; first += surface_.terms) {
      Eigen::RowVectorXd squares = Eigen::RowVectorXd::Zero(sizes.cols());
      for (Index component = 0; component < list.components; ++component)
        squares += matrices_.middleRows((k * list.components + component) * terms_ + first, surface_.terms)
                       .colwise()
                       .squaredNorm();
      sizes.row(k / 2) += squares.cwiseSqrt() * (norm * mode_bounds[k] * (k == 0 ? 0.5 : 1.0));
    }
  }
  return fitter.fit_map(std::move(matrices_), list.components * terms_, sizes);
}

}  // namespace s3q::host
