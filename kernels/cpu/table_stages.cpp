// The stages of the meridian tables. Compiled for each instruction set, under the same rules as stages.cpp.
#include "kernels/cpu/group.hpp"
#include "kernels/math/pde/traits.hpp"
#include "kernels/math/tables/cell_value.hpp"

namespace s3q::cpu::S3Q_ISA {
namespace {

S3Q_FLATTEN void find_cells(const math::TableView& table, const Located* located, Selection targets,
                            math::CellPlace* places) {
  constexpr int kInStep = 8;
  for (int first = 0; first < targets.count; first += kInStep) {
    const int count = math::min(kInStep, targets.count - first);
    math::Descent descents[kInStep];
    for (int i = 0; i < kInStep; ++i)
      descents[i] = {.point = located[targets.index[first + math::min(i, count - 1)]].meridian, .node = 0};
    math::descend<kInStep>(table, descents);
    for (int i = 0; i < count; ++i)
      places[targets.index[first + i]] = math::place_at_leaf(table, descents[i]);
  }
}

template <int Count>
S3Q_FLATTEN void add_cell(const math::TableView& table, int cell, const Located* located,
                          const math::CellPlace* places, Selection targets, double* values) {
  for (int first = 0; first < targets.count; first += kWidth) {
    const Group group(targets, first);
    const math::Complex<Pack> local = group.gather(places, &math::CellPlace::local);
    const auto bundle = [&](const math::Staircase& staircase, const double* coefficients)
                            S3Q_INLINE_LAMBDA { return math::bundle_value(staircase, coefficients, local); };
    const auto value = math::cell_value<Count>(table, cell, group.gather(located, &Located::phase), bundle);
    for (int c = 0; c < Count; ++c)
      group.scatter(value[c], [=](std::int64_t i, double term) { values[i * Count + c] += term; });
  }
}

}  // namespace

extern const TableStages kTableStages{
    .find_cells = find_cells,
    .add_cell = {nullptr, add_cell<1>, add_cell<2>, add_cell<math::kVectorChannels>, nullptr, nullptr,
                 add_cell<2 * math::kVectorChannels>, nullptr, nullptr, add_cell<math::kTensorChannels>}};

}  // namespace s3q::cpu::S3Q_ISA
