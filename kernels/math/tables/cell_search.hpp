// The cell of a meridian table that holds a target.
#pragma once

#include "kernels/math/tables/table_view.hpp"

namespace s3q::math {

// Horner's rule on the even and the odd terms apart, which halves the chain of dependent operations.
template <class T>
S3Q_INLINE T curve_height(const Chart& chart, const T& along) {
  const T t = along * chart.inverse_half_width;
  const T squared = t * t;
  T even(0.0);
  T odd(0.0);
  for (int j = chart.terms - 2; j >= 0; j -= 2) {
    even = even * squared + chart.graph[j];
    odd = odd * squared + chart.graph[j + 1];
  }
  return even + odd * t;
}

template <class T>
S3Q_INLINE Complex<T> to_chart(const Chart& chart, const Complex<T>& point) {
  const Complex<T> turned = (point - broadcast<T>(chart.origin)) * broadcast<T>(conj(chart.direction));
  return {turned.re, turned.im - curve_height(chart, turned.re)};
}

S3Q_INLINE Point from_chart(const Chart& chart, const Point& point) {
  return chart.origin + Point{point.re, point.im + curve_height(chart, point.re)} * chart.direction;
}

// A point on its way down the tree.
struct Descent {
  Point point;
  int node;
};

// Returns whether the node was a split. Any other node stays.
S3Q_INLINE bool pass_split(const TableView& table, Descent& descent) {
  const TableNode node = table.nodes[descent.node];
  const bool is_split = node.kind <= TableNode::kSplitSecond;
  const int above_first = static_cast<int>(descent.point.re > node.at);
  const int above_second = static_cast<int>(descent.point.im > node.at);
  const int child = node.next + (node.kind == TableNode::kSplitFirst ? above_first : above_second);
  descent.node = is_split ? child : descent.node;
  return is_split;
}

S3Q_INLINE void pass_chart(const TableView& table, Descent& descent) {
  const TableNode node = table.nodes[descent.node];
  if (node.kind != TableNode::kChart) return;
  descent = {to_chart(table.charts[node.next], descent.point), table.charts[node.next].root};
}

struct CellPlace {
  Point local;  // in [-1, 1]²
  int cell;     // the table's cell_count if there is none
};

template <class T>
S3Q_INLINE Complex<T> local_point(const CellFrame& frame, const Complex<T>& point) {
  const Complex<T> offset = point - broadcast<T>(frame.centre);
  return {offset.re * frame.inverse_half_sides.re, offset.im * frame.inverse_half_sides.im};
}

// The tree only proposes a cell. Its rectangle decides, since that is where its error was checked.
S3Q_INLINE CellPlace place_at_leaf(const TableView& table, const Descent& descent) {
  const TableNode node = table.nodes[descent.node];
  if (node.kind != TableNode::kCell) return {{0, 0}, table.cell_count};
  const Point local = local_point(table.cells[node.next], descent.point);
  const bool holds = abs(local.re) <= 1 && abs(local.im) <= 1 &&
                     table.polynomials[node.next].mode_pairs != CellPolynomials::kNotFilled;
  return {local, holds ? node.next : table.cell_count};
}

// Takes several points down in step, so that a processor overlaps their loads. A path holds at most one
// chart.
template <int Count>
S3Q_INLINE void descend(const TableView& table, Descent* descents) {
  for (int leg = 0; leg < 2; ++leg) {
    for (bool moved = true; moved;) {
      moved = false;
      S3Q_UNROLL
      for (int i = 0; i < Count; ++i) moved |= pass_split(table, descents[i]);
    }
    for (int i = 0; leg == 0 && i < Count; ++i) pass_chart(table, descents[i]);
  }
}

}  // namespace s3q::math
