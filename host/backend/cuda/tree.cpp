#include "host/backend/cuda/tree.hpp"

#include <algorithm>

#include "host/meridian/tabulated_pairs.hpp"
#include "kernels/math/expansions/outgoing.hpp"

namespace s3q::host {

// With no base, both only measure.
std::size_t CudaTree::lay_out_lists(const TreeRequest& request, std::byte* base) {
  cuda::Carver memory(base);
  const auto upload = [&]<class T>(const std::vector<T>& array) -> const T* {
    T* copy = memory.take<T>(array.size());
    if (base != nullptr && !array.empty())
      cuda::copy(copy, array.data(), array.size() * sizeof(T), launch_.stream);
    return copy;
  };
  launch_.tree = request.tree.view(upload, spheres_);
  for (int shift = 0; shift < math::kShiftCount; ++shift) {
    const TranslationList& list = request.tree.passes[shift];
    passes_[shift] = {.translations = upload(list.translations), .starts = upload(list.starts)};
  }
  if (request.pairs != nullptr) tables_ = request.pairs->view(upload, cells_);
  return memory.bytes();
}

std::size_t CudaTree::lay_out_work(const TreeRequest& request, std::byte* base) {
  cuda::Carver memory(base);
  launch_.tree.series = series_ = memory.take<double>(request.density.series.size());
  launch_.tree.own = memory.take<double>(request.tree.own_numbers);
  launch_.tree.coefficients = memory.take<double>(request.tree.coefficient_numbers);
  launch_.tree.result = memory.take<double>(request.result.size());
  launch_.scratch = memory.take<double>(scratch_numbers_);
  if (request.pairs != nullptr)
    tables_.values = memory.take<double>(request.pairs->count() * request.tree.traits.outputs);
  return memory.bytes();
}

// The stages take turns with the scratch, which has half the budget.
void CudaTree::size_batches(const TreeRequest& request) {
  constexpr std::int64_t kMostAtOnce = 1 << 15, kMostBlocks = 1 << 12;  // these fill the largest devices
  const BodyTree& tree = request.tree;
  const auto room =
      static_cast<std::int64_t>(std::min(request.budget / 2, cuda::free_device_bytes() / 4) / sizeof(double));
  scratch_numbers_ = 0;
  const auto fitting = [&](std::int64_t numbers, std::int64_t most) {
    const std::int64_t count =
        std::max<std::int64_t>(1, std::min(room / std::max<std::int64_t>(numbers, 1), most));
    scratch_numbers_ = std::max(scratch_numbers_, count * numbers);
    return static_cast<int>(count);
  };
  bodies_at_once_ = fitting(math::SphereSamples::numbers(tree.most_modes, launch_.tree.sampled_channels),
                            std::min(kMostAtOnce, std::ssize(tree.sources)));
  std::int64_t longest = 0;
  for (const TranslationList& list : tree.passes) longest = std::max(longest, std::ssize(list.translations));
  const int fields = launch_.tree.channels / tree.traits.parts();
  const int blocks = fitting(std::int64_t{cuda::kScratchThreads} *
                                 math::translation_numbers(launch_.tree.harmonics.order, tree.traits.parts()),
                             std::min(kMostAtOnce, longest) * fields / cuda::kScratchThreads + 1);
  translations_at_once_ = blocks * cuda::kScratchThreads / fields;
  if (request.pairs == nullptr) return;
  runs_ = {.runs = std::ssize(request.pairs->runs), .blocks = 0, .numbers = request.pairs->most_coefficients};
  runs_.blocks = fitting(runs_.numbers, std::min(kMostBlocks, runs_.runs));
}

void CudaTree::translate(const TranslationList& list, math::Shift shift, Progress& progress) const {
  const std::int64_t total = std::ssize(list.translations);
  for (std::int64_t first = 0; first < total; first += translations_at_once_) {
    const std::int64_t end = std::min(total, first + translations_at_once_);
    const auto first_run = std::ranges::upper_bound(list.starts, first) - 1;
    cuda::translate(launch_,
                    {.shift = shift,
                     .translations = passes_[shift].translations + first,
                     .count = static_cast<int>(end - first),
                     .order = launch_.tree.harmonics.order,
                     .starts = passes_[shift].starts + (first_run - list.starts.begin()),
                     .first = first,
                     .runs = static_cast<int>(std::ranges::lower_bound(list.starts, end) - first_run)});
    progress.poll();
  }
}

void CudaTree::sum(const TreeRequest& request) {
  const BodyTree& tree = request.tree;
  Progress progress(1);
  launch_.stream = static_cast<cudaStream_t>(request.stream.handle);
  launch_.wave = tree.traits.wave;
  launch_.outputs = tree.traits.outputs;
  if (tree.serial != uploaded_serial_) {
    lay_out_lists(request, lists_.reserve(lay_out_lists(request, nullptr)));
    size_batches(request);
    lay_out_work(request, work_.reserve(lay_out_work(request, nullptr)));
    uploaded_serial_ = tree.serial;
  }
  launch_.tree.largest = request.density.largest;
  cuda::copy(series_, request.density.series.data(), std::span(request.density.series).size_bytes(),
             launch_.stream);
  if (tree.coefficient_numbers > 0)
    cuda::clear(launch_.tree.coefficients, sizeof(double) * tree.coefficient_numbers, launch_.stream);
  const auto bodies = static_cast<int>(tree.sources.size());
  for (int first = 0; first < bodies; first += bodies_at_once_)
    cuda::expand_bodies(
        launch_,
        {.first = first, .count = std::min(bodies_at_once_, bodies - first), .modes = tree.most_modes});
  for (const math::Shift shift : {math::kGather, math::kCross, math::kScatter})
    translate(tree.passes[shift], shift, progress);
  cuda::sum_leaves(launch_, static_cast<int>(tree.leaves.size()));
  if (request.pairs != nullptr) cuda::add_shared_cells(launch_, tables_, runs_);
  cuda::copy(request.result.data(), launch_.tree.result, request.result.size_bytes(), launch_.stream);
  cuda::wait(launch_.stream);
  progress.finish();
}

}  // namespace s3q::host
