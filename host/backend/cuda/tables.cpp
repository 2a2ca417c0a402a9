#include "host/backend/cuda/tables.hpp"

#include <map>

namespace s3q::host {

void CudaTables::prepare(const MeridianTables* tables, std::size_t chunk_targets, cuda::Chunk& chunk) {
  if (tables != nullptr)
    lay_out(*tables, chunk_targets, chunk, memory_.reserve(lay_out(*tables, chunk_targets, chunk, nullptr)));
}

// With no base, it only measures.
std::size_t CudaTables::lay_out(const MeridianTables& tables, std::size_t chunk_targets, cuda::Chunk& chunk,
                                std::byte* base) {
  cuda::Carver memory(base);
  const auto words = static_cast<int>((tables.size() + cuda::kBitsPerWord - 1) / cuda::kBitsPerWord);
  chunk.tabulated = {.words = words,
                     .bits = memory.take<std::uint32_t>(words * chunk_targets),
                     .places = memory.take<cuda::TablePlace>(chunk_targets),
                     .sums = memory.take<double>(chunk.channels * chunk_targets)};
  std::map<const void*, void*> copies;  // a group's bodies share their tree
  const auto upload = [&]<class T>(const std::vector<T>& array) {
    const auto [copy, is_new] = copies.try_emplace(&array);
    if (is_new) copy->second = memory.take<T>(array.size());
    if (is_new && base != nullptr && !array.empty())
      cuda::copy(copy->second, array.data(), array.size() * sizeof(T), chunk.stream);
    return static_cast<const T*>(copy->second);
  };
  uploaded_.clear();
  for (int body = 0; body < std::ssize(tables); ++body) {
    if (tables[body].tree) uploaded_.push_back({.body = body, .view = tables[body].view(upload)});
  }
  return memory.bytes();
}

void CudaTables::serve(const cuda::Chunk& chunk, bool with_values) const {
  const cuda::Tabulated& tabulated = chunk.tabulated;
  if (tabulated.words == 0) return;
  cuda::clear(tabulated.bits, sizeof *tabulated.bits * tabulated.words * chunk.count, chunk.stream);
  cuda::clear(tabulated.sums, sizeof *tabulated.sums * chunk.channels * chunk.count, chunk.stream);
  for (const Uploaded& table : uploaded_) {
    cuda::find_cells(chunk, table.view, table.body);
    if (!with_values) continue;
    cuda::sort_by_cell(chunk, table.view.cell_count);
    cuda::add_cells(chunk, table.view, table.body);
  }
}

}  // namespace s3q::host
