// Maps that the bodies of a group share: from a density's series to its potential's modes, at the nodes of a
// sphere or as the coefficients of a cell's polynomials.
#pragma once

#include "kernels/math/rules/classify.hpp"
#include "kernels/math/rules/ring_mode_integrals.hpp"
#include "kernels/math/tables/cell_search.hpp"
#include "kernels/math/tables/cell_value.hpp"

namespace s3q::math {

// A map is read in whole packs, so this many numbers follow the last.
constexpr int kMapPadding = 16;

struct ModeMap {
  const double* entries;  // [mode][component][term][position]
  int positions;
};

struct BodySeries {
  const double* rows;  // as in SurfaceRecord
  int terms;           // over all patches
  int row_length;
};

// Mode k of one output, at the positions from `position` on. The map starts at `first_mode`.
template <class T>
S3Q_INLINE Complex<T> mapped_mode(const ModeProductList& list, const ModeMap& map, int first_mode,
                                  const BodySeries& series, std::int64_t k, int output, int position) {
  const std::int64_t positions = map.positions;
  Complex<T> total{T(0.0), T(0.0)};
  for (int n = 0; n < list.count; ++n) {
    const ModeProduct& product = list.products[n];
    if (product.output != output) continue;
    const double* entry =
        map.entries + ((k - first_mode) * list.components + product.component) * series.terms * positions +
        position;
    const double* density = series.rows + 2 * (k * list.inputs + product.input);
    const auto next_term = [&](Complex<T>& sum) S3Q_INLINE_LAMBDA {
      const T value = load<T>(entry);
      sum = {sum.re + value * density[0], sum.im + value * density[1]};
      entry += positions;
      density += series.row_length;
    };
    Complex<T> even{T(0.0), T(0.0)};  // two chains, which overlap
    Complex<T> odd = even;
    for (int term = 1; term < series.terms; term += 2) {
      next_term(even);
      next_term(odd);
    }
    if (series.terms % 2 != 0) next_term(even);
    total = total + (even + odd) * broadcast<T>(product.factor);
  }
  return total;
}

// A cell whose polynomials hold for every density. All the bundles of a pair of modes have the same
// staircase, and the pairs' maps follow one another.
struct SharedCell {
  CellFrame frame;
  const Chart* chart;  // null in the plane
  const Staircase* staircases;
  const double* maps;
  int mode_pairs;
  int modes;  // of the density, which may lack the last pair's second
  int terms, row_length;
};

// The targets of one body in one cell.
struct CellRun {
  std::int64_t first_pair;
  int count;
  int cell, source;
};

// Calls write(mode, left, place) for the positions from `first` on, `step` apart, of which so many are left.
// The mode's lanes belong kBundle apart among the cell's coefficients.
template <class T, class Write>
S3Q_INLINE void fill_cell(const ModeProductList& list, const SharedCell& cell, const double* series,
                          int first, int step, double* coefficients, const Write& write) {
  ModeMap map{cell.maps, 0};
  for (int pair = 0; pair < cell.mode_pairs; ++pair) {
    const int numbers = cell.staircases[static_cast<std::int64_t>(pair) * list.outputs].numbers;
    map.positions = numbers / kBundle;
    for (int slot = 0; slot < 2 * list.outputs; ++slot) {
      const int k = 2 * pair + slot / list.outputs;
      double* place = coefficients + static_cast<std::ptrdiff_t>(slot / 2 * numbers + slot % 2 * 2);
      for (int position = first; position < map.positions; position += step) {
        const Complex<T> mode =
            k < cell.modes ? mapped_mode<T>(list, map, 2 * pair, {series, cell.terms, cell.row_length}, k,
                                            slot % list.outputs, position)
                           : Complex<T>{T(0.0), T(0.0)};
        write(mode, map.positions - position, place + static_cast<std::int64_t>(kBundle) * position);
      }
    }
    coefficients += static_cast<std::int64_t>(numbers) * list.outputs;
    map.entries += static_cast<std::int64_t>(2 * list.components) * cell.terms * map.positions;
  }
}

// In [-1, 1]², for a point of the cell.
template <class T>
S3Q_INLINE Complex<T> place_in(const SharedCell& cell, const Complex<T>& meridian) {
  return local_point(cell.frame, cell.chart != nullptr ? to_chart(*cell.chart, meridian) : meridian);
}

// As cell_value, from the coefficients that fill_cell wrote.
template <int Count, class T>
S3Q_INLINE Channels<T, Count> filled_value(const SharedCell& cell, const double* coefficients,
                                           const Complex<T>& local, const Complex<T>& phase) {
  const CellPolynomials polynomials{0, 0, cell.mode_pairs};
  const TableView table{nullptr, nullptr, nullptr, &polynomials, cell.staircases, coefficients, 1};
  return cell_value<Count>(table, 0, phase,
                           [&](const Staircase& staircase, const double* bundle)
                               S3Q_INLINE_LAMBDA { return bundle_value(staircase, bundle, local); });
}

// The pairs of a target and a body that shared cells serve.
struct SharedTablesView {
  const SharedCell* cells;
  const CellRun* runs;
  const int* targets;          // of the pairs
  const double* points;        // of all targets, in the caller's order
  const std::int64_t* pairs;   // by target
  const std::int64_t* starts;  // of each target's in that list, and then its end
  double* values;              // [pair][output], in the world's frame
};

S3Q_INLINE void add_pair_values(const SharedTablesView& tables, std::int64_t target, int outputs,
                                double* result) {
  for (std::int64_t i = tables.starts[target]; i < tables.starts[target + 1]; ++i) {
    for (int c = 0; c < outputs; ++c)
      result[target * outputs + c] += tables.values[tables.pairs[i] * outputs + c];
  }
}

}  // namespace s3q::math
