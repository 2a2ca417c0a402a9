// Serves a block's targets from one body's meridian table. One for each thread.
#pragma once

#include <span>

#include "host/meridian/tables.hpp"
#include "kernels/cpu/stages.hpp"

namespace s3q::host {

class TableReader {
 public:
  TableReader(const cpu::TableStages& stages, int channels) : stages_(stages), channels_(channels) {}

  // Finds the targets' cells. Until the next call, the lists below divide them.
  void find(const BodyTable& table, const std::vector<int>& targets, std::span<const cpu::Located> located);
  std::span<const int> served() const { return std::span(sorted_).first(starts_[table_.cell_count]); }
  // In the order that they were given in.
  std::span<const int> others() const { return std::span(sorted_).subspan(starts_[table_.cell_count]); }
  bool serves(int target) const { return places_[target].cell < table_.cell_count; }

  // To values[target][channel].
  void add_values(const cpu::Located* located, double* values) const;

 private:
  const cpu::TableStages& stages_;
  int channels_;
  math::TableView table_{};
  std::vector<math::CellPlace> places_;
  std::vector<int> starts_, sorted_;  // by cell
};

}  // namespace s3q::host
