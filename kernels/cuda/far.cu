// Stage 2. Neighbouring threads take targets in sorted order, so that a warp skips the same patches. Where
// the targets are too few to fill the device, each slice of the sources gets threads of its own.
#include "kernels/cuda/launch.cuh"
#include "kernels/math/pde/table.hpp"
#include "kernels/math/rules/classify.hpp"
#include "kernels/math/rules/far_rule.hpp"

namespace s3q::cuda {
namespace {

struct Angles {
  math::Complex<double> target_phase;
  const math::Complex<double>* azimuths;

  S3Q_INLINE math::Azimuth<double> operator()(int column) const {
    return math::azimuth_between(target_phase, azimuths[column]);
  }
};

// Never fused with the product that made the term, so that a sum over slices has the same bits whether one
// thread takes it or many.
template <int Count>
__device__ __forceinline__ void add_rounded(math::Value& total, const double* term) {
  S3Q_UNROLL
  for (int c = 0; c < Count; ++c) total[c] = __dadd_rn(total[c], term[c]);
}

// Over one of the equal parts of a body's rings, in the world's frame.
template <class Kernel>
__device__ __forceinline__ math::Value sum_over_part(const Chunk& chunk, const math::BodyRecord& body,
                                                     int part, int target, unsigned& routes) {
  const math::RulesView& view = chunk.view;
  const math::SurfaceRecord& surface = view.surfaces[body.surface];
  const math::PatchRecord* patches = view.patches + surface.first_patch;
  const std::int64_t rings = math::rings_of(view, surface, patches[surface.patch_count - 1]).end;
  const auto first = static_cast<int>(rings * part / chunk.slices.parts_of_body);
  const auto end = static_cast<int>(rings * (part + 1) / chunk.slices.parts_of_body);
  const math::Cylindrical<double> located = math::locate(body.frame, target_point(chunk, target));
  const Angles angles{located.phase, view.azimuths + surface.first_far_azimuth};
  math::Value sum{};
  for (int patch = 0; patch < surface.patch_count; ++patch) {
    const math::RingRange all = math::rings_of(view, surface, patches[patch]);
    const math::RingRange range{math::max(all.first, first), math::min(all.end, end)};
    if (range.first >= range.end || was_classified_near(chunk, target, first_bit(chunk, body) + patch))
      continue;
    const auto rings_sum = math::far_sum<Kernel>(view, body, range, located.meridian, angles);
    for (int c = 0; c < Kernel::kTraits.outputs; ++c) sum[c] += rings_sum[c];
    routes |= patches[patch].route;
  }
  return math::to_world(body.frame, located.phase, view.output_scale(body), sum, Kernel::kTraits.outputs);
}

// The slices of one launch. Each of its rows of threads takes `each` of them.
struct Round {
  int first, rows, each;
  double* sums;  // [row][target][channel]
};

template <class Kernel>
S3Q_KERNEL void far_kernel(Chunk chunk, Round round) {
  constexpr int kChannels = Kernel::kTraits.outputs;
  const int row = thread_index() / chunk.count;
  if (row >= round.rows) return;
  const int target = chunk.order[thread_index() % chunk.count];
  const FarSlices& slices = chunk.slices;
  math::Value total{};
  unsigned routes = 0;
  for (int slice = round.first + row * round.each; slice < round.first + (row + 1) * round.each; ++slice) {
    const int first =
        chunk.bodies != nullptr ? chunk.bodies[target] : slice / slices.parts_of_body * slices.bodies_each;
    math::Value sum{};
    for (int index = first; index < math::min(first + slices.bodies_each, chunk.view.body_count); ++index) {
      const math::BodyRecord& body = chunk.view.bodies[index];
      if (is_served(chunk, target, index)) continue;
      add_rounded<kChannels>(
          sum, sum_over_part<Kernel>(chunk, body, slice % slices.parts_of_body, target, routes).value);
    }
    add_rounded<kChannels>(total, sum.value);
  }
  for (int c = 0; c < kChannels; ++c)
    round.sums[(static_cast<std::int64_t>(row) * chunk.count + target) * kChannels + c] = total[c];
  atomicOr(chunk.routes + target, routes);
}

// A thread for each number of the result.
S3Q_KERNEL void add_rows_kernel(Round round, int numbers, double* result) {
  if (thread_index() >= numbers) return;
  double total = round.first == 0 ? 0.0 : result[thread_index()];
  for (std::int64_t row = 0; row < round.rows; ++row)
    total = __dadd_rn(total, round.sums[row * numbers + thread_index()]);
  result[thread_index()] = total;
}

template <class... Kernels>
auto far_kernels(math::KernelList<Kernels...> /*list*/) {
  return std::array<void (*)(Chunk, Round), sizeof...(Kernels)>{far_kernel<Kernels>...};
}

}  // namespace

void far_field(int kernel, const Chunk& chunk) {
  const auto sum = far_kernels(math::AllKernels{})[kernel];
  const int rows = math::min(chunk.far_sum_count / chunk.count, chunk.slices.count);
  clear(chunk.routes, sizeof *chunk.routes * chunk.count, chunk.stream);
  if (rows < 2)
    return launch(sum, chunk.count, chunk.stream, chunk, Round{0, 1, chunk.slices.count, chunk.result});
  for (int first = 0; first < chunk.slices.count; first += rows) {
    const Round round{first, math::min(rows, chunk.slices.count - first), 1, chunk.far_sums};
    launch(sum, round.rows * chunk.count, chunk.stream, chunk, round);
    launch(add_rows_kernel, chunk.count * chunk.channels, chunk.stream, round, chunk.count * chunk.channels,
           chunk.result);
  }
}

}  // namespace s3q::cuda
