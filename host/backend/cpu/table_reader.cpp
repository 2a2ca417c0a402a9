#include "host/backend/cpu/table_reader.hpp"

#include <numeric>

namespace s3q::host {

// A counting sort by cell lets a pack of targets share each coefficient.
void TableReader::find(const BodyTable& table, const std::vector<int>& targets,
                       std::span<const cpu::Located> located) {
  table_ = table.view();
  places_.resize(located.size());
  stages_.find_cells(table_, located.data(), {targets.data(), static_cast<int>(targets.size())},
                     places_.data());
  starts_.assign(table_.cell_count + 1, 0);
  for (const int i : targets) ++starts_[places_[i].cell];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  sorted_.resize(targets.size());
  for (auto i = targets.rbegin(); i != targets.rend(); ++i) sorted_[--starts_[places_[*i].cell]] = *i;
}

void TableReader::add_values(const cpu::Located* located, double* values) const {
  for (int cell = 0; cell < table_.cell_count; ++cell) {
    const cpu::Selection targets{sorted_.data() + starts_[cell], starts_[cell + 1] - starts_[cell]};
    if (targets.count > 0)
      stages_.add_cell[channels_](table_, cell, located, places_.data(), targets, values);
  }
}

}  // namespace s3q::host
