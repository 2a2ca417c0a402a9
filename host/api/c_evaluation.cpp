// The plans and operators of s3q.h.
#include "host/api/c_border.hpp"

using s3q::Report;
using s3q::host::created;
using s3q::host::give;
using s3q::host::guarded;
using s3q::host::not_null;
using s3q::host::span_of;

struct s3q_plan {
  s3q::Plan plan;
  s3q::Kernel kernel;
};

struct s3q_operator {
  s3q::SurfaceOperator layer;
  s3q::Kernel kernel;
};

namespace {

using Complex = std::complex<double>;

// A plan or an operator.
template <class Handle>
s3q_status create(const s3q_scene* scene, const char* name, const s3q_options* given, Handle** handle) {
  return created(handle, [&] {
    const s3q_options all = given == nullptr ? s3q_options{} : *given;
    not_null(name, "the kernel");
    const s3q::Kernel kernel =
        all.wavenumber ? s3q::Kernel::from_name(name, *all.wavenumber) : s3q::Kernel::from_name(name);
    return Handle{{not_null(scene, "the scene")->scene, kernel, all.options}, kernel};
  });
}

void give_layout(const s3q::Kernel& kernel, std::int64_t result_components, int64_t* density_channels,
                 int64_t* result_channels, int* is_complex) {
  const int parts = kernel.is_complex() ? 2 : 1;
  give(density_channels, parts * kernel.components());
  give(result_channels, parts * result_components);
  give(is_complex, parts - 1);
}

template <class T>
s3q::DeviceSpan<T> on_device(std::span<T> values) {
  return {values.data(), std::ssize(values)};
}

// call(density, result) gets spans of the kernel's own type, and returns the report.
template <class Call>
void evaluate(const s3q::Kernel& kernel, const double* density, int64_t density_size, double* result,
              int64_t result_size, s3q_report* wanted, const Call& call) {
  const auto in = span_of(density, density_size, "the density");
  const auto out = span_of(result, result_size, "the result");
  s3q::host::require(!kernel.is_complex() || (density_size % 2 == 0 && result_size % 2 == 0), kernel.name(),
                     " takes two doubles for each complex number, but a size is odd");
  Report report = kernel.is_complex()
                      ? call(std::span(reinterpret_cast<const Complex*>(density), in.size() / 2),
                             std::span(reinterpret_cast<Complex*>(result), out.size() / 2))
                      : call(in, out);
  if (wanted != nullptr) wanted->report = std::move(report);
}

}  // namespace

s3q_status s3q_plan_create(const s3q_scene* scene, const char* kernel, const s3q_options* options,
                           s3q_plan** plan) {
  return create(scene, kernel, options, plan);
}

s3q_status s3q_plan_with_scene(const s3q_plan* plan, const s3q_scene* moved, s3q_plan** other) {
  return created(other, [&] {
    return s3q_plan{not_null(plan, "the plan")->plan.with_scene(not_null(moved, "the scene")->scene),
                    plan->kernel};
  });
}

s3q_status s3q_plan_layout(const s3q_plan* plan, int64_t* density_channels, int64_t* result_channels,
                           int* is_complex) {
  return guarded([&] {
    const s3q_plan& own = *not_null(plan, "the plan");
    give_layout(own.kernel, own.plan.result_components(), density_channels, result_channels, is_complex);
  });
}

s3q_status s3q_plan_set_targets(s3q_plan* plan, int64_t count, const double* points, const double* normals) {
  return guarded([&] {
    s3q::Plan& own = not_null(plan, "the plan")->plan;
    const auto targets = span_of(points, count, "the targets", 3);
    normals == nullptr ? own.set_targets(targets)
                       : own.set_targets(targets, std::span(normals, targets.size()));
  });
}

s3q_status s3q_plan_set_device_targets(s3q_plan* plan, int64_t count, const double* points,
                                       const double* normals, void* stream) {
  return guarded([&] {
    s3q::Plan& own = not_null(plan, "the plan")->plan;
    const auto targets = on_device(span_of(points, count, "the targets", 3));
    normals == nullptr
        ? own.set_targets(targets, s3q::Stream{stream})
        : own.set_targets(targets, s3q::DeviceSpan<const double>{normals, targets.size}, {stream});
  });
}

s3q_status s3q_plan_evaluate(const s3q_plan* plan, const double* density, int64_t density_size,
                             double* result, int64_t result_size, s3q_report* report) {
  return guarded([&] {
    evaluate(not_null(plan, "the plan")->kernel, density, density_size, result, result_size, report,
             [&](auto in, auto out) { return plan->plan.evaluate(in, out); });
  });
}

s3q_status s3q_plan_evaluate_device(const s3q_plan* plan, const double* density, int64_t density_size,
                                    double* result, int64_t result_size, void* stream, s3q_report* report) {
  return guarded([&] {
    evaluate(not_null(plan, "the plan")->kernel, density, density_size, result, result_size, report,
             [&](auto in, auto out) { return plan->plan.evaluate(on_device(in), on_device(out), {stream}); });
  });
}

void s3q_plan_free(s3q_plan* plan) { delete plan; }

s3q_status s3q_operator_create(const s3q_scene* scene, const char* kernel, const s3q_options* options,
                               s3q_operator** layer) {
  return create(scene, kernel, options, layer);
}

s3q_status s3q_operator_with_scene(const s3q_operator* layer, const s3q_scene* moved, s3q_operator** other) {
  return created(other, [&] {
    return s3q_operator{
        not_null(layer, "the operator")->layer.with_scene(not_null(moved, "the scene")->scene),
        layer->kernel};
  });
}

s3q_status s3q_operator_layout(const s3q_operator* layer, int64_t* density_channels, int64_t* result_channels,
                               int* is_complex) {
  return guarded([&] {
    const s3q_operator& own = *not_null(layer, "the operator");
    give_layout(own.kernel, own.layer.rows() * own.kernel.components() / own.layer.columns(),
                density_channels, result_channels, is_complex);
  });
}

s3q_status s3q_operator_apply(const s3q_operator* layer, const double* density, int64_t density_size,
                              double* result, int64_t result_size, s3q_report* report) {
  return guarded([&] {
    evaluate(not_null(layer, "the operator")->kernel, density, density_size, result, result_size, report,
             [&](auto in, auto out) {
               Report filled;
               report == nullptr ? layer->layer.apply(in, out) : layer->layer.apply(in, out, filled);
               return filled;
             });
  });
}

s3q_status s3q_operator_apply_device(const s3q_operator* layer, const double* density, int64_t density_size,
                                     double* result, int64_t result_size, void* stream, s3q_report* report) {
  return guarded([&] {
    evaluate(not_null(layer, "the operator")->kernel, density, density_size, result, result_size, report,
             [&](auto in, auto out) { return layer->layer.apply(on_device(in), on_device(out), {stream}); });
  });
}

void s3q_operator_free(s3q_operator* layer) { delete layer; }
