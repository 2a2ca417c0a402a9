// The CPU back end's stages for the tree of bodies, for one kind of wave.
#pragma once

#include "kernels/math/expansions/tree_view.hpp"
#include "kernels/math/tables/shared_map.hpp"

namespace s3q::cpu {

struct TreeStages {
  // Its own expansion, and the same in the world's frame. The scratch holds its math::SphereSamples.
  void (*expand_body)(const math::TreeView& tree, int body, double* scratch);
  // Adds translations that all go to one expansion. For each lane, the scratch holds two of
  // math::translation_numbers.
  void (*translate[math::kShiftCount])(const math::TreeView& tree, math::Shift shift,
                                       const math::Translation* translations, int count, double* scratch);
  // Writes the result at its targets.
  void (*sum_leaf)(const math::TreeView& tree, const math::TargetLeaf& leaf);
  // Writes the values of its pairs. The scratch holds the cell's coefficients.
  void (*sum_run)(const math::TreeView& tree, const math::SharedTablesView& tables, const math::CellRun& run,
                  double* scratch);
};

}  // namespace s3q::cpu
