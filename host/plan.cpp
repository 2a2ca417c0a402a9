// Checks what the caller gives, and hands it to a back end.
#include "s3q/plan.hpp"

#include <algorithm>

#include "host/engine.hpp"
#include "host/fail.hpp"

namespace s3q {
namespace {

using host::Array;
using host::require;

static_assert(1U << static_cast<unsigned>(Route::kFallback) == math::kFallbackRoute);

template <class T>
Array<T> on_host(std::span<T> values) {
  return {values.data(), std::ssize(values), false};
}

template <class T>
Array<T> on_device(DeviceSpan<T> values) {
  require(values.size >= 0 && (values.data != nullptr || values.size == 0), "a device span has size ",
          values.size, values.data == nullptr ? " and a null pointer" : "");
  return {values.data, values.size, true};
}

// std::complex is laid out as two reals.
template <class Real, class T>
Array<Real> as_reals(const Array<T>& values) {
  return {reinterpret_cast<Real*>(values.data), 2 * values.size, values.on_device};
}

}  // namespace

struct Plan::State {
  explicit State(host::Setup checked)
      : setup(std::move(checked)),
        engine(setup.options.backend == Backend::kCuda ? host::make_cuda_engine(setup)
                                                       : host::make_cpu_engine(setup)) {}

  host::Setup setup;
  std::unique_ptr<host::Engine> engine;
  std::int64_t targets = -1;

  void require_reachable(bool on_device) const {
    require(!on_device || setup.options.backend == Backend::kCuda,
            "device memory needs the CUDA back end, and this plan runs on the CPU");
  }

  void set_targets(Array<const double> points, Stream stream) {
    require_reachable(points.on_device);
    require(points.size % 3 == 0, "the targets need three coordinates each, but there are ", points.size,
            " numbers");
    engine->set_targets(points, stream);
    targets = points.size / 3;
  }

  Report evaluate(Array<const double> density, Array<double> result, bool is_complex, Stream stream) const {
    const math::KernelTraits& traits = setup.traits;
    require_reachable(density.on_device);
    require(targets >= 0, "the plan has no targets; call set_targets first");
    require(is_complex == (traits.wave == math::Wave::kOscillating), traits.name, " takes a ",
            is_complex ? "real" : "complex", " density and result");
    const int reals = is_complex ? 2 : 1;
    require(density.size == setup.node_count() * traits.channels, "the density has ", density.size / reals,
            " values, but ", traits.name, " on ", setup.node_count(), " nodes needs ",
            setup.node_count() * traits.channels / reals);
    require(result.size == targets * traits.channels, "the result has room for ", result.size / reals,
            " values, but ", traits.name, " at ", targets, " targets gives ",
            targets * traits.channels / reals);
    Report report;
    report.backend = setup.options.backend;
    report.targets = targets;
    report.route_targets.resize(math::kRouteCount);
    if (setup.options.count_panels) report.panels_per_target.resize(targets);
    engine->evaluate(density, result, stream, report);
    return report;
  }
};

Plan::Plan(const Scene& scene, const Kernel& kernel, const Options& options)
    : state_(std::make_unique<State>(host::Setup(scene, kernel, options))) {}

Plan::Plan(Plan&& other) noexcept = default;
Plan& Plan::operator=(Plan&& other) noexcept = default;
Plan::~Plan() = default;

Plan::State& Plan::state() const {
  require(state_ != nullptr, "this plan has been moved from");
  return *state_;
}

void Plan::set_targets(std::span<const double> points) { state().set_targets(on_host(points), {}); }

void Plan::set_targets(DeviceSpan<const double> points, Stream stream) {
  state().set_targets(on_device(points), stream);
}

Report Plan::evaluate(std::span<const double> density, std::span<double> result) const {
  return state().evaluate(on_host(density), on_host(result), false, {});
}

Report Plan::evaluate(std::span<const std::complex<double>> density,
                      std::span<std::complex<double>> result) const {
  return state().evaluate(as_reals<const double>(on_host(density)), as_reals<double>(on_host(result)), true,
                          {});
}

Report Plan::evaluate(DeviceSpan<const double> density, DeviceSpan<double> result, Stream stream) const {
  return state().evaluate(on_device(density), on_device(result), false, stream);
}

Report Plan::evaluate(DeviceSpan<const std::complex<double>> density, DeviceSpan<std::complex<double>> result,
                      Stream stream) const {
  return state().evaluate(as_reals<const double>(on_device(density)), as_reals<double>(on_device(result)),
                          true, stream);
}

Backend Plan::backend() const { return state().setup.options.backend; }

std::int64_t Plan::target_count() const { return std::max<std::int64_t>(state().targets, 0); }

}  // namespace s3q
