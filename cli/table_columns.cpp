#include "cli/table_columns.hpp"

#include <algorithm>

namespace s3q::cli {
namespace {

bool is_index(const std::string& name) {
  return name.empty() || name == "index" || name == "id" || name.starts_with("unnamed");
}

// For each test, the one column that passes it; empty unless each has exactly one.
template <class Passes>
Columns pick(const Names& names, const Columns& candidates, std::initializer_list<std::string_view> tests,
             const Passes& passes) {
  Columns picked;
  for (const std::string_view test : tests) {
    const auto matches = [&](std::size_t column) { return passes(names[column], test); };
    if (std::ranges::count_if(candidates, matches) != 1) return {};
    picked.push_back(*std::ranges::find_if(candidates, matches));
  }
  return std::adjacent_find(picked.begin(), picked.end()) == picked.end() ? picked : Columns();
}

Columns candidate_columns(const Names& names, RowKind kind) {
  const Names node_names = column_names(RowKind::kNode);
  Columns all;
  Columns beside_nodes;  // a density may be written as further columns of the nodes
  for (std::size_t column = 0; column < names.size(); ++column) {
    if (is_index(names[column])) continue;
    all.push_back(column);
    if (std::ranges::find(node_names, names[column]) == node_names.end()) beside_nodes.push_back(column);
  }
  return kind == RowKind::kPoint || beside_nodes.empty() ? all : beside_nodes;
}

}  // namespace

Columns recognized_columns(const Names& names, RowKind kind) {
  const Columns candidates = candidate_columns(names, kind);
  const auto ends = [](std::string_view name, std::string_view test) { return name.ends_with(test); };
  const auto starts = [](std::string_view name, std::string_view test) { return name.starts_with(test); };
  std::vector<Columns> readings;
  if (kind == RowKind::kPoint || kind == RowKind::kVector) {
    readings = {pick(names, candidates, {"x", "y", "z"}, std::equal_to()),
                pick(names, candidates, {"x", "y", "z"}, ends),
                pick(names, candidates, {"x", "y", "z"}, starts),
                pick(names, candidates, {"u", "v", "w"}, std::equal_to())};
    if (candidates.size() == 3) {
      readings.push_back(pick(names, candidates, {"0", "1", "2"}, ends));
      readings.push_back(pick(names, candidates, {"1", "2", "3"}, ends));
    }
  } else if (kind == RowKind::kComplex) {
    readings = {pick(names, candidates, {"re", "im"}, starts), pick(names, candidates, {"re", "im"}, ends),
                pick(names, candidates, {"real", "imag"}, ends)};
  }
  const auto found = std::ranges::find_if_not(readings, &Columns::empty);
  return found != readings.end() ? *found : Columns();
}

Columns named_columns(const Names& names, RowKind kind) {
  const Columns recognized = recognized_columns(names, kind);
  return recognized.empty() ? candidate_columns(names, kind) : recognized;
}

bool fits(std::size_t columns, RowKind kind) {
  return columns == static_cast<std::size_t>(row_length(kind)) || (kind == RowKind::kComplex && columns == 1);
}

}  // namespace s3q::cli
