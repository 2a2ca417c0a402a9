// The stages of the tree of bodies, and of the shared cells. Compiled for each instruction set, under the
// same rules as stages.cpp.
#include "kernels/cpu/tree_stages.hpp"
#include "kernels/cpu/group.hpp"
#include "kernels/math/expansions/leaf_value.hpp"
#include "kernels/math/expansions/outgoing.hpp"

namespace s3q::cpu::S3Q_ISA {
namespace {

using math::TreeView;
using math::Wave;

template <int Parts>
S3Q_FLATTEN void expand_body(const TreeView& tree, int body, double* scratch) {
  const math::SourceRecord& source = tree.sources[body];
  const math::SphereRecord& sphere = tree.spheres[source.sphere];
  const math::SphereSamples samples{.data = scratch, .channels = tree.sampled_channels};
  for (int k = 0; k < sphere.sampled_modes; ++k) {
    for (int node = 0; node < sphere.order; node += kWidth)
      math::sample_sphere<Pack>(tree, source, k, node, samples);
    math::separate_channels(tree, sphere, k, samples);
  }
  for (int channel = 0; channel < tree.channels; channel += Parts) {
    for (int m = 0; m < sphere.modes; ++m) math::project<Parts>(tree, source, m, channel, samples);
  }
  for (int channel = 0; channel < tree.channels; ++channel) {
    for (int n = 0; n < tree.expansions[body].order; ++n) math::orient(tree, body, n, channel);
  }
}

// Up to a pack of translations to one expansion, a translation in each lane.
class TranslationPack {
 public:
  S3Q_INLINE TranslationPack(const TreeView& tree, const math::Translation* first, int left)
      : tree_(tree), first_(first), count_(math::min(kWidth, left)) {
    for (int lane = 0; lane < count_; ++lane) {
      from_order_ = math::max<int>(from_order_, first[lane].from_order);
      to_order_ = math::max<int>(to_order_, first[lane].to_order);
    }
  }

  // For the parts of one field, whose sums are [part][coefficient].
  template <Wave W, bool Crosses>
  S3Q_INLINE void add(math::Shift shift, int channel, math::Scratch<Pack, kWidth> scratch,
                      math::Scratch<Pack, kWidth> sums, int sum_count) const {
    const int count = math::coefficient_count(math::max(from_order_, to_order_));
    for (int part = 0; part < math::kPartsOf<W>; ++part) {
      for (int lane = 0; lane < kWidth; ++lane) {
        math::Translation translation = in_lane(lane);
        if (lane >= count_) translation.from_order = 0;
        math::load_channel<kWidth>(tree_, translation, channel + part, from_order_,
                                   {scratch.at(part * count) + lane});
      }
    }
    math::translate<W, Crosses>(tree_.harmonics, shift, geometry(), tree_.wavenumber, from_order_, to_order_,
                                scratch);
    for (int part = 0; part < math::kPartsOf<W>; ++part) {
      const auto own = sums.from(part * sum_count);
      for (int i = 0; i < math::coefficient_count(to_order_); ++i)
        own.set(i, own[i] + scratch[part * count + i]);
    }
  }

 private:
  S3Q_INLINE const math::Translation& in_lane(int lane) const { return first_[math::min(lane, count_ - 1)]; }

  S3Q_INLINE math::ShiftGeometry<Pack> geometry() const {
    alignas(64) double offsets[3][kWidth];
    alignas(64) double scales[kWidth];
    for (int lane = 0; lane < kWidth; ++lane) {
      const math::ShiftGeometry<double> own = math::geometry_of(tree_, in_lane(lane));
      for (int axis = 0; axis < 3; ++axis) offsets[axis][lane] = own.offset[axis];
      scales[lane] = own.from_scale;
    }
    return {
        .offset = {math::load<Pack>(offsets[0]), math::load<Pack>(offsets[1]), math::load<Pack>(offsets[2])},
        .from_scale = math::load<Pack>(scales),
        .to_scale = tree_.expansions[first_->to].scale};
  }

  const TreeView& tree_;
  const math::Translation* first_;
  int count_;
  int from_order_ = 0, to_order_ = 0;
};

template <Wave W, bool Crosses>
S3Q_FLATTEN void translate(const TreeView& tree, math::Shift shift, const math::Translation* translations,
                           int count, double* scratch) {
  constexpr int kParts = math::kPartsOf<W>;
  const math::Expansion& to = tree.expansions[translations->to];
  const int numbers = math::coefficient_count(to.order);
  const math::Scratch<Pack, kWidth> sums{scratch};
  for (int channel = 0; channel < tree.channels; channel += kParts) {
    for (int i = 0; i < kParts * numbers; ++i) sums.set(i, 0.0);
    for (int first = 0; first < count; first += kWidth)
      TranslationPack(tree, translations + first, count - first)
          .add<W, Crosses>(shift, channel, sums.from(kParts * numbers), sums, numbers);
    double* total = tree.coefficients + to.first + std::int64_t{channel} * numbers;
    for (int i = 0; i < kParts * numbers; ++i) {
      for (int lane = 0; lane < kWidth; ++lane) total[i] += sums.at(i)[lane];
    }
  }
}

template <class Kind>
S3Q_FLATTEN void sum_leaf_of(const TreeView& tree, const math::TargetLeaf& leaf) {
  constexpr int kOutputs = Kind::kOutputs;
  for (int first = 0; first < leaf.count; first += kWidth) {
    const Group group({tree.targets + leaf.first, leaf.count}, first);
    math::Channels<Pack, 3> point;
    for (int axis = 0; axis < 3; ++axis) {
      alignas(64) double lanes[kWidth];
      for (int lane = 0; lane < kWidth; ++lane)
        lanes[lane] =
            tree.coordinates[3 * std::int64_t{leaf.first + math::min(first + lane, leaf.count - 1)} + axis];
      point[axis] = math::load<Pack>(lanes);
    }
    const auto value = math::leaf_value<Kind>(tree, leaf, point,
                                              [](const Pack& x) S3Q_INLINE_LAMBDA { return group_min(x); });
    for (int c = 0; c < kOutputs; ++c)
      group.scatter(value[c] * tree.largest,
                    [&](std::int64_t i, double sum) { tree.result[i * kOutputs + c] = sum; });
  }
}

template <Wave W>
void sum_leaf(const TreeView& tree, const math::TargetLeaf& leaf) {
  math::with_leaf_kind<W>(tree, [&](auto kind) { sum_leaf_of<decltype(kind)>(tree, leaf); });
}

S3Q_FLATTEN void fill_cell(const TreeView& tree, const math::SharedCell& cell,
                           const math::SourceRecord& source, double* coefficients) {
  const auto write = [](const math::Complex<Pack>& mode, int left, double* place) S3Q_INLINE_LAMBDA {
    alignas(64) double lanes[2][kWidth];
    math::store(lanes[0], mode.re);
    math::store(lanes[1], mode.im);
    for (int lane = 0; lane < math::min(left, kWidth); ++lane, place += math::kBundle) {
      place[0] = lanes[0][lane];
      place[1] = lanes[1][lane];
    }
  };
  math::fill_cell<Pack>(*tree.products, cell, tree.series + source.series, 0, kWidth, coefficients, write);
}

template <int Outputs>
S3Q_FLATTEN void sum_run_of(const TreeView& tree, const math::SharedTablesView& tables,
                            const math::CellRun& run, const double* coefficients) {
  const math::SourceRecord& source = tree.sources[run.source];
  const math::SharedCell& cell = tables.cells[run.cell];
  for (int first = 0; first < run.count; first += kWidth) {
    const int count = math::min(kWidth, run.count - first);
    const Group group({tables.targets + run.first_pair, run.count}, first);
    math::Channels<Pack, 3> point;
    for (int axis = 0; axis < 3; ++axis)
      point[axis] = group.gather([&](std::int64_t i) { return tables.points[3 * i + axis]; });
    const math::Cylindrical<Pack> located = math::locate(source.frame, point);
    const auto sums = math::filled_value<Outputs>(cell, coefficients, math::place_in(cell, located.meridian),
                                                  located.phase);
    alignas(64) double lanes[Outputs + 2][kWidth];
    for (int c = 0; c < Outputs; ++c) math::store(lanes[c], sums[c]);
    math::store(lanes[Outputs], located.phase.re);
    math::store(lanes[Outputs + 1], located.phase.im);
    for (int lane = 0; lane < count; ++lane) {
      math::Value value{};
      for (int c = 0; c < Outputs; ++c) value[c] = lanes[c][lane];
      value = math::to_world(source.frame, {lanes[Outputs][lane], lanes[Outputs + 1][lane]},
                             source.output_scale * tree.largest, value, Outputs);
      for (int c = 0; c < Outputs; ++c)
        tables.values[(run.first_pair + first + lane) * Outputs + c] = value[c];
    }
  }
}

void sum_run(const TreeView& tree, const math::SharedTablesView& tables, const math::CellRun& run,
             double* scratch) {
  fill_cell(tree, tables.cells[run.cell], tree.sources[run.source], scratch);
  math::with_outputs(tree.products->outputs,
                     [&](auto count) { sum_run_of<decltype(count)::value>(tree, tables, run, scratch); });
}

template <Wave W>
constexpr TreeStages kStagesOf{.expand_body = expand_body<math::kPartsOf<W>>,
                               .translate = {translate<W, false>, translate<W, true>, translate<W, false>},
                               .sum_leaf = sum_leaf<W>,
                               .sum_run = sum_run};

}  // namespace

extern const TreeStages kTreeStages[]{kStagesOf<Wave::kNone>, kStagesOf<Wave::kOscillating>,
                                      kStagesOf<Wave::kDecaying>, kStagesOf<Wave::kDamped>};

}  // namespace s3q::cpu::S3Q_ISA
