// Stage 2: a thread for each target, in sorted order, so that a warp skips the same patches.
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

template <class Kernel>
S3Q_KERNEL void far_kernel(Chunk chunk) {
  constexpr int kChannels = Kernel::kTraits.outputs;
  if (thread_index() >= chunk.count) return;
  const math::RulesView& view = chunk.view;
  const int target = chunk.order[thread_index()];
  math::Value total{};
  unsigned routes = 0;
  for (int index = 0; index < view.body_count; ++index) {
    const math::BodyRecord& body = view.bodies[index];
    if (body.skips(chunk.first_target + target)) continue;
    const math::SurfaceRecord& surface = view.surfaces[body.surface];
    const math::Cylindrical<double> located = math::locate(body.frame, target_point(chunk, target));
    const Angles angles{located.phase, view.azimuths + surface.first_far_azimuth};
    math::Value sum{};
    for (int patch = 0; patch < surface.patch_count; ++patch) {
      if (was_classified_near(chunk, target, body.first_patch + patch)) continue;
      const math::PatchRecord& rule = view.patches[surface.first_patch + patch];
      const auto part = math::far_sum<Kernel>(view, body, rule, located.meridian, angles);
      for (int c = 0; c < kChannels; ++c) sum[c] += part[c];
      routes |= rule.route;
    }
    total += math::to_world(body.frame, located.phase, surface.output_scale, sum, kChannels);
  }
  for (int c = 0; c < kChannels; ++c)
    chunk.result[static_cast<std::int64_t>(target) * kChannels + c] = total[c];
  chunk.routes[target] = routes;
}

template <class... Kernels>
auto far_kernels(math::KernelList<Kernels...> /*list*/) {
  return std::array<void (*)(Chunk), sizeof...(Kernels)>{far_kernel<Kernels>...};
}

}  // namespace

void far_field(int kernel, const Chunk& chunk) {
  launch(far_kernels(math::AllKernels{})[kernel], chunk.count, chunk.stream, chunk);
}

}  // namespace s3q::cuda
