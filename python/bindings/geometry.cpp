#include <nanobind/stl/array.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/vector.h>

#include "cli/node_table.hpp"
#include "host/geometry/shape_series.hpp"
#include "python/bindings/common.hpp"

namespace s3q::python {

void bind_geometry(nb::module_& module) {
  module.def("fit_function", host::fitted_series);
  module.def("fit_samples", host::interpolating_series);
  nb::class_<Shape>(module, "Shape")
      .def_static("spheroid", &Shape::spheroid)
      .def_static("peanut", &Shape::peanut)
      .def_static("capsule", &Shape::capsule)
      .def_static("series", &Shape::series)

      .def("size", &Shape::size);
  nb::class_<Surface>(module, "Surface")
      .def("__init__",
           [](Surface* self, const Shape& shape, std::int64_t polar, std::int64_t azimuthal,
              std::int64_t patches) {
             new (self) Surface(shape, {polar, azimuthal, patches});
           })
      .def("node_count", &Surface::node_count);
  nb::class_<Scene>(module, "Scene")
      .def(nb::init<>())
      .def("copy", [](const Scene& scene) { return scene; })
      .def("add",
           [](Scene& scene, const Surface& surface, const Vector3& center, const Vector3& axis) {
             return scene.add(surface, {center, axis});
           })
      .def("body_count", &Scene::body_count)
      .def("node_count", &Scene::node_count)
      .def("nodes", [](const Scene& scene) { return to_array(cli::node_table(scene)); });
}

}  // namespace s3q::python
