// The meridian tables: find each target's cell, and after the sort by cell, take the polynomials through
// shared memory.
#include "kernels/cuda/launch.cuh"
#include "kernels/math/rules/classify.hpp"
#include "kernels/math/tables/cell_value.hpp"

namespace s3q::cuda {
namespace {

S3Q_KERNEL void sample_kernel(const double* points, std::int64_t total, int count, double* sample) {
  if (thread_index() >= 3 * count) return;
  sample[thread_index()] =
      points[3 * math::sampled_index(thread_index() / 3, count, total) + thread_index() % 3];
}

S3Q_KERNEL void find_cells_kernel(Chunk chunk, math::TableView table, int body) {
  const int target = thread_index();
  if (target >= chunk.count) return;
  const math::Cylindrical<double> located =
      math::locate(chunk.view.bodies[body].frame, target_point(chunk, target));
  math::Descent descent{located.meridian, 0};
  math::descend<1>(table, &descent);
  const math::CellPlace place = math::place_at_leaf(table, descent);
  chunk.keys[target] = place.cell;
  chunk.identity[target] = target;
  if (place.cell == table.cell_count) return;
  chunk.tabulated.places[target] = {place.local, located.phase};
  tabulated_word(chunk, target, body) |= bit_of(body);
}

// A block takes a run of sorted targets, and their cells in turn. All its threads load each bundle, and those
// whose target lies in the cell evaluate it.
template <int Count>
S3Q_KERNEL void add_cells_kernel(Chunk chunk, math::TableView table, int body) {
  __shared__ double staged[math::kBundle * math::kMaxCellOrder * math::kMaxCellOrder];
  const int rank = thread_index();
  const auto cell_at = [&](int place) {
    return place < chunk.count ? static_cast<int>(chunk.sorted_keys[place]) : table.cell_count;
  };
  const int own_cell = cell_at(rank);
  const int target = own_cell < table.cell_count ? chunk.order[rank] : 0;
  const TablePlace place = own_cell < table.cell_count ? chunk.tabulated.places[target] : TablePlace{};
  const int first = rank - static_cast<int>(threadIdx.x);
  for (int next = first; next < first + kBlockThreads && cell_at(next) < table.cell_count;) {
    const int cell = cell_at(next);
    const auto bundle = [&](const math::Staircase& staircase, const double* coefficients) {
      __syncthreads();
      for (int i = static_cast<int>(threadIdx.x); i < staircase.numbers; i += kBlockThreads)
        staged[i] = coefficients[i];
      __syncthreads();
      return cell == own_cell ? math::bundle_value(staircase, staged, place.local)
                              : math::zeros<double, math::kBundle>();
    };
    const auto sums = math::cell_value<Count>(table, cell, place.phase, bundle);
    next += __syncthreads_count(cell == own_cell);
    if (cell != own_cell) continue;
    math::Value value{};
    for (int c = 0; c < Count; ++c) value[c] = sums[c];
    const math::BodyRecord& record = chunk.view.bodies[body];
    value = math::to_world(record.frame, place.phase, chunk.view.output_scale(record), value, Count);
    for (int c = 0; c < Count; ++c)
      chunk.tabulated.sums[static_cast<std::int64_t>(target) * Count + c] += value[c];
  }
}

S3Q_KERNEL void add_tabulated_kernel(Chunk chunk) {
  const int target = thread_index();
  if (target >= chunk.count) return;
  std::uint32_t bodies = 0;
  for (int word = 0; word < chunk.tabulated.words; ++word)
    bodies |= tabulated_word(chunk, target, word * kBitsPerWord);
  if (bodies == 0) return;
  chunk.routes[target] |= math::kTabulatedRoute;
  const std::int64_t first = static_cast<std::int64_t>(target) * chunk.channels;
  for (int c = 0; c < chunk.channels; ++c) chunk.result[first + c] += chunk.tabulated.sums[first + c];
}

}  // namespace

void sample_targets(const double* points, std::int64_t total, int count, double* sample,
                    cudaStream_t stream) {
  launch(sample_kernel, 3 * count, stream, points, total, count, sample);
}

void find_cells(const Chunk& chunk, const math::TableView& table, int body) {
  launch(find_cells_kernel, chunk.count, chunk.stream, chunk, table, body);
}

void add_cells(const Chunk& chunk, const math::TableView& table, int body) {
  math::with_outputs(chunk.channels, [&](auto count) {
    launch(add_cells_kernel<decltype(count)::value>, chunk.count, chunk.stream, chunk, table, body);
  });
}

void add_tabulated(const Chunk& chunk) { launch(add_tabulated_kernel, chunk.count, chunk.stream, chunk); }

}  // namespace s3q::cuda
