// A patch's density at the nodes of a panel.
#pragma once

#include "kernels/math/rules/rules_view.hpp"

namespace s3q::math {

// Sums Count columns of a Chebyshev series, by Clenshaw's recurrence, into out[column][node].
template <int Count, class T>
S3Q_INLINE void interpolate_columns(const double* series, int terms, int row_length, const T& t, int order,
                                    double* out) {
  const T twice = t + t;
  auto higher = zeros<T, Count>();
  auto current = zeros<T, Count>();
  for (int term = terms - 1; term > 0; --term) {
    const double* row = series + static_cast<std::int64_t>(term) * row_length;
    S3Q_UNROLL
    for (int c = 0; c < Count; ++c) {
      const T lower = twice * current[c] + (row[c] - higher[c]);
      higher[c] = current[c];
      current[c] = lower;
    }
  }
  S3Q_UNROLL
  for (int c = 0; c < Count; ++c) store<T>(out + c * order, t * current[c] + (series[c] - higher[c]));
}

// Rows are padded to a multiple of this many columns.
constexpr int kColumnBlock = 4;

S3Q_INLINE const double* patch_series(const RulesView& view, const BodyRecord& body, int patch) {
  const SurfaceRecord& surface = view.surfaces[body.surface];
  return view.density.series + body.series +
         static_cast<std::int64_t>(patch) * surface.terms * surface.row_length;
}

// Interpolates one block of a patch's columns into the panel's row, which is laid out as [column][node].
template <class T>
S3Q_INLINE void interpolate_block(const PanelRule& rule, const SurfaceRecord& surface, const double* series,
                                  const PanelGeometry& panel, std::int64_t column, int node, double* row) {
  const T t = load<T>(rule.node + node) * panel.patch_half_width + panel.patch_centre;
  interpolate_columns<kColumnBlock>(series + column, surface.terms, surface.row_length, t, rule.order,
                                    row + column * rule.order + node);
}

template <class T>
S3Q_INLINE void interpolate_row(const PanelRule& rule, const SurfaceRecord& surface, const double* series,
                                const PanelGeometry& panel, double* row) {
  for (int node = 0; node < rule.order; node += Lanes<T>::kWidth) {
    for (int column = 0; column < surface.row_length; column += kColumnBlock) {
      interpolate_block<T>(rule, surface, series, panel, column, node, row);
    }
  }
}

// Rows are laid out as [mode][channel][re, im][node].
S3Q_INLINE RingModes row_modes(const double* row, int channels, int order, const Complex<double>* phases) {
  return {row, 2 * channels * order, 2 * order, order, phases};
}

}  // namespace s3q::math
