// The integrals with a caller's numerator, and the predictors.
#include <nanobind/stl/array.h>

#include <algorithm>

#include "python/bindings/common.hpp"

namespace s3q::python {
namespace {

using namespace nb::literals;

// A copy, since the callable may keep it.
nb::object coordinates(std::span<const Vector3> points) {
  const auto* first = reinterpret_cast<const double*>(points.data());
  return to_array(std::vector(first, first + 3 * points.size()));
}

// `function` outlives the result. It returns as many values as there are points.
Numerator numerator_of(nb::handle function) {
  if (function.is_none()) return {};
  return [function](const Vector3& target, std::span<const Vector3> points,
                    std::span<const Vector3> directions, std::span<double> values) {
    const nb::gil_scoped_acquire gil;
    const auto found =
        nb::cast<Input>(function(coordinates({&target, 1}), coordinates(points), coordinates(directions)));
    std::copy_n(found.data(), std::min(found.size(), values.size()), values.begin());
  };
}

const Scene& domain_of(const Scene& scene) { return scene; }
std::span<const double> domain_of(const Input& curve) { return real(curve); }

template <class Domain, auto Integrate>
void bind_integral(nb::module_& module, const char* name) {
  const auto integrate = [](const Domain& domain, int power, nb::handle numerator, const Input& density,
                            const Input& targets, const Result& result, double tolerance, int threads,
                            const nb::callable& progress) {
    const Numerator callable = numerator_of(numerator);
    return released(progress, [&] {
      return Integrate(domain_of(domain), static_cast<Power>(power), callable, real(density), real(targets),
                       real(result), {tolerance, threads});
    });
  };
  module.def(name, integrate, "domain"_a, "power"_a, "numerator"_a.none(), "density"_a, "targets"_a,
             "result"_a, "tolerance"_a, "threads"_a, "progress"_a);
}

void make_predictors(Predictors* self, const Scene& scene, const Kernel& kernel, const Input& density) {
  with_spans(
      kernel.is_complex(), [&](auto samples) { new (self) Predictors(scene, kernel, samples); }, density);
}

// The two errors of each target in turn.
nb::object branch_cut(const Predictors& self, std::int64_t body, double first, double last, int order,
                      const Input& targets, const nb::callable& progress) {
  std::vector<double> numbers;
  for (const PanelErrors& errors :
       released(progress, [&] { return self.branch_cut(body, first, last, order, real(targets)); }))
    numbers.insert(numbers.end(), {errors.quadrature, errors.interpolation});
  return to_array(std::move(numbers));
}

}  // namespace

void bind_quadrature(nb::module_& module) {
  bind_integral<Scene, integrate_over_scene>(module, "integrate_over_scene");
  bind_integral<Input, integrate_over_curve>(module, "integrate_over_curve");
  nb::class_<Predictors>(module, "Predictors")
      .def("__init__", make_predictors)
      .def("plain_rule", &Predictors::plain_rule)
      .def("plain_rule_estimate",
           [](const Predictors& self, const Input& targets, const nb::callable& progress) {
             return to_array(released(progress, [&] { return self.plain_rule_estimate(real(targets)); }));
           })
      .def("branch_cut", branch_cut)
      .def("panel", [](const Predictors& self, std::int64_t body, double first, double last, int order,
                       const Vector3& target) {
        const PanelErrors errors = self.panel(body, first, last, order, target);
        return std::array{errors.quadrature, errors.interpolation};
      });
}

}  // namespace s3q::python
