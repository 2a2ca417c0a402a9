// The meridian tables of one density, on the host. They last for one call.
#pragma once

#include <memory>
#include <vector>

#include "kernels/math/tables/table_view.hpp"

namespace s3q::host {

// What all the bodies of a group share, for all the densities of a call.
struct CellTree {
  std::vector<math::TableNode> nodes;
  std::vector<math::Chart> charts;
  std::vector<math::CellFrame> cells;
};

// Bundles of polynomials, one after another.
struct Bundles {
  std::vector<math::Staircase> staircases;
  std::vector<double> coefficients;

  std::size_t bytes() const {
    return staircases.size() * sizeof(math::Staircase) + coefficients.size() * sizeof(double);
  }
};

struct BodyTable {
  std::shared_ptr<const CellTree> tree;  // null for a body without a table
  std::vector<math::CellPolynomials> polynomials;
  Bundles bundles;

  // Each array lies at place(its vector).
  template <class Place>
  math::TableView view(const Place& place) const {
    return {.nodes = place(tree->nodes),
            .charts = place(tree->charts),
            .cells = place(tree->cells),
            .polynomials = place(polynomials),
            .staircases = place(bundles.staircases),
            .coefficients = place(bundles.coefficients),
            .cell_count = static_cast<int>(tree->cells.size())};
  }

  math::TableView view() const {
    return view([](const auto& array) { return array.data(); });
  }
};

// Beside the rules' bodies.
using MeridianTables = std::vector<BodyTable>;

}  // namespace s3q::host
