// The CUDA back end's stages for the tree of bodies. Each queues its kernels on the stream and returns.
#pragma once

#include <cuda_runtime_api.h>

#include "kernels/math/expansions/tree_view.hpp"
#include "kernels/math/tables/shared_map.hpp"

namespace s3q::cuda {

// The threads of a block keep their scratch side by side.
constexpr int kScratchThreads = 128;

struct TreeLaunch {
  math::TreeView tree;
  math::Wave wave;
  int outputs;  // of the kernel
  cudaStream_t stream;
  double* scratch;
};

// Some bodies, of which each has math::SphereSamples for `modes` modes in the scratch.
struct BodyBatch {
  int first, count;
  int modes;
};

void expand_bodies(const TreeLaunch& work, const BodyBatch& bodies);

// A thread takes each field of each translation, and has math::translation_numbers for `order` in the
// scratch.
struct TranslationBatch {
  math::Shift shift;
  const math::Translation* translations;
  int count;
  int order;
  const std::int64_t* starts;  // of the runs that go to one expansion, in the whole list
  std::int64_t first;          // of this batch in that list
  int runs;                    // that it meets
};

void translate(const TreeLaunch& work, const TranslationBatch& batch);

void sum_leaves(const TreeLaunch& work, int leaves);

// So many blocks share the runs, and each has so many numbers of the scratch for a cell's coefficients.
struct RunBatch {
  std::int64_t runs;
  int blocks;
  std::int64_t numbers;
};

// Adds to the result.
void add_shared_cells(const TreeLaunch& work, const math::SharedTablesView& tables, const RunBatch& batch);

}  // namespace s3q::cuda
