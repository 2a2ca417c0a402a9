// Prints the cells that a crowd of targets gets around the peanut, for bench/pictures.py. A line is one
// cell's outline, as pairs of height and ring radius in the surface's unit, and then 1 if it lies in a chart.
#include <iostream>

#include "host/backend/cpu/evaluator.hpp"
#include "host/backend/tabulation.hpp"
#include "kernels/math/tables/cell_search.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/rules.hpp"

namespace s3q::bench {
namespace {

void print_cell(const math::CellFrame& cell, const math::Chart* chart) {
  constexpr int kPointsOfSide = 16;
  math::Point turn{1, 0};
  for (int side = 0; side < 4; ++side, turn = turn * math::Point{0, 1}) {
    for (int i = 0; i < kPointsOfSide; ++i) {
      const math::Point local = math::Point{1, 2.0 * i / kPointsOfSide - 1} * turn;
      math::Point point = cell.centre + math::Point{local.re / cell.inverse_half_sides.re,
                                                    local.im / cell.inverse_half_sides.im};
      if (chart != nullptr) point = math::from_chart(*chart, point);
      std::cout << point.re << ' ' << point.im << ' ';
    }
  }
  std::cout << (chart != nullptr ? 1 : 0) << '\n';
}

void print_cells(const host::CellTree& tree, int index, const math::Chart* chart) {
  const math::TableNode& node = tree.nodes[index];
  if (node.kind == math::TableNode::kCell) print_cell(tree.cells[node.next], chart);
  if (node.kind == math::TableNode::kChart)
    print_cells(tree, tree.charts[node.next].root, &tree.charts[node.next]);
  if (node.kind > math::TableNode::kSplitSecond) return;
  for (const int child : {node.next, node.next + 1}) print_cells(tree, child, chart);
}

void run() {
  constexpr int kTargets = 4'000'000;
  constexpr double kHalfSide = 4.5;
  const Scene scene = testing::make_scene({{testing::Outline::peanut(2.2), {40, 40}}});
  const Kernel kernel = Kernel::laplace_double();
  const testing::RulesAndDensity built(scene, kernel, {.tolerance = 1e-6},
                                       testing::smooth_density(scene, kernel));
  testing::Random random(1);
  testing::Values points;
  for (int i = 0; i < kTargets; ++i)
    points.insert(points.end(), {testing::uniform(random, 0, kHalfSide), 0,
                                 testing::uniform(random, -kHalfSide, kHalfSide)});
  const host::Tabulation tables =
      host::tabulate(*host::make_cpu_evaluator(), built.rules, host::host_targets(points),
                     std::array{built.density.series.data()}, {});
  print_cells(*tables.tables.at(0).at(0).tree, 0, nullptr);
}

}  // namespace
}  // namespace s3q::bench

int main() {
  try {
    s3q::bench::run();
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
