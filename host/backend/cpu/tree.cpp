#include "host/backend/cpu/tree.hpp"

#include "host/far/body_tree.hpp"
#include "host/meridian/tabulated_pairs.hpp"
#include "host/support/aligned_buffer.hpp"
#include "host/support/parallel.hpp"
#include "host/support/progress.hpp"
#include "kernels/cpu/tree_stages.hpp"
#include "kernels/math/expansions/outgoing.hpp"

namespace s3q::host {
namespace {

class TreeSum {
 public:
  TreeSum(const cpu::TreeStages& stages, const TreeRequest& request)
      : stages_(stages),
        request_(request),
        tree_(request.tree),
        view_(tree_.view(kInPlace, spheres_)),
        own_(tree_.own_numbers),
        coefficients_(tree_.coefficient_numbers),
        progress_(kPasses * kStepsOfPass) {
    view_.series = request.density.series.data();
    view_.largest = request.density.largest;
    view_.own = own_.data();
    view_.coefficients = coefficients_.data();
    view_.result = request.result.data();
  }

  void run() {
    for_each(std::ssize(tree_.sources),
             math::SphereSamples::numbers(tree_.most_modes, view_.sampled_channels),
             [&](std::int64_t body, double* scratch) {
               stages_.expand_body(view_, static_cast<int>(body), scratch);
             });
    for (const math::Shift shift : {math::kGather, math::kCross, math::kScatter}) translate(shift);
    for_each(std::ssize(tree_.leaves), 0,
             [&](std::int64_t leaf, double* /*scratch*/) { stages_.sum_leaf(view_, tree_.leaves[leaf]); });
    if (request_.pairs != nullptr) add_tabulated(*request_.pairs);
    progress_.finish();
  }

 private:
  static constexpr std::int64_t kPasses = 7, kStepsOfPass = 1 << 20;
  static constexpr auto kInPlace = [](const auto& array) { return array.data(); };

  // Calls work(item, so many numbers of the thread's own).
  template <class Work>
  void for_each(std::int64_t items, std::int64_t numbers, const Work& work) {
    std::vector<std::optional<AlignedBuffer>> buffers(request_.threads);
    parallel_for(request_.threads, items, [&](int thread, std::int64_t item) {
      std::optional<AlignedBuffer>& buffer = buffers[thread];
      if (!buffer) buffer.emplace(numbers);
      work(item, buffer->data());
      progress_.advance(kStepsOfPass / items);
    });
  }

  void translate(math::Shift shift) {
    const TranslationList& list = tree_.passes[shift];
    const std::int64_t numbers = std::int64_t{2} * cpu::kMaxPackWidth *
                                 math::translation_numbers(view_.harmonics.order, tree_.traits.parts());
    for_each(list.run_count(), numbers, [&](std::int64_t run, double* scratch) {
      stages_.translate[shift](view_, shift, &list.translations[list.starts[run]],
                               static_cast<int>(list.starts[run + 1] - list.starts[run]), scratch);
    });
  }

  void add_tabulated(const TabulatedPairs& pairs) {
    constexpr std::int64_t kRunsAtOnce = 64, kTargetsAtOnce = 4096;
    const AlignedBuffer values(pairs.count() * tree_.traits.outputs);
    std::vector<math::SharedCell> cells;
    math::SharedTablesView tables = pairs.view(kInPlace, cells);
    tables.values = values.data();
    const auto in_blocks = [&](std::int64_t items, std::int64_t each, const auto& work) {
      for_each((items + each - 1) / each, pairs.most_coefficients, [&](std::int64_t block, double* scratch) {
        for (std::int64_t item = block * each; item < std::min(items, (block + 1) * each); ++item)
          work(item, scratch);
      });
    };
    in_blocks(std::ssize(pairs.runs), kRunsAtOnce, [&](std::int64_t run, double* scratch) {
      stages_.sum_run(view_, tables, pairs.runs[run], scratch);
    });
    in_blocks(view_.target_count, kTargetsAtOnce, [&](std::int64_t target, double* /*scratch*/) {
      math::add_pair_values(tables, target, tree_.traits.outputs, view_.result);
    });
  }

  const cpu::TreeStages& stages_;
  const TreeRequest& request_;
  const BodyTree& tree_;
  std::vector<math::SphereRecord> spheres_;
  math::TreeView view_;
  AlignedBuffer own_;
  std::vector<double> coefficients_;
  Progress progress_;
};

}  // namespace

void sum_tree_on_cpu(const cpu::Stages& stages, const TreeRequest& request) {
  TreeSum(stages.tree[static_cast<int>(request.tree.traits.wave)], request).run();
}

}  // namespace s3q::host
