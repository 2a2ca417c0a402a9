#include "cli/node_table.hpp"

#include "cli/array.hpp"
#include "host/support/system.hpp"

namespace s3q::cli {

std::vector<double> node_table(const std::vector<Node>& nodes) {
  std::vector<double> rows;
  rows.reserve(nodes.size() * row_length(RowKind::kNode));
  for (const Node& node : nodes) {
    rows.insert(rows.end(), node.position.begin(), node.position.end());
    rows.insert(rows.end(), node.normal.begin(), node.normal.end());
    rows.insert(rows.end(), {node.weight, node.theta, node.phi, static_cast<double>(node.body)});
  }
  return rows;
}

std::vector<double> node_table(const Scene& scene) {
  host::require_memory_for(scene.node_count(), 2 * sizeof(Node));  // as nodes and as rows
  return node_table(scene.nodes());
}

}  // namespace s3q::cli
