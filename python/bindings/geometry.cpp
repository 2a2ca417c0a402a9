#include <nanobind/stl/array.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "cli/node_table.hpp"
#include "host/api/access.hpp"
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

      .def_static("torus", &Shape::torus)
      .def_static("spherocylinder", &Shape::spherocylinder)
      .def_static("from_pieces", &Shape::from_pieces)
      .def_static("from_outline", &Shape::from_outline, nb::arg("z"), nb::arg("r"),
                  nb::arg("deviation").none())
      .def_static("expansions", &host::Access::shape)
      .def("stored_pieces", &host::Access::pieces)
      .def("piece_count", &Shape::piece_count)
      .def("deviation", &Shape::deviation)
      .def("size", &Shape::size);
  nb::class_<Surface>(module, "Surface")
      .def("__init__",
           [](Surface* self, const Shape& shape, std::int64_t polar, std::int64_t azimuthal,
              std::int64_t patches, const std::vector<double>& edges) {
             new (self) Surface(shape, {.polar_nodes = polar,
                                        .azimuthal_nodes = azimuthal,
                                        .patches = patches,
                                        .patch_edges = edges});
           })
      .def("node_count", &Surface::node_count);
  nb::class_<Scene>(module, "Scene")
      .def(nb::init<>())
      .def("copy", [](const Scene& scene) { return scene; })
      .def(
          "add",
          [](Scene& scene, const Surface& surface, const Vector3& center, const Vector3& axis,
             const std::optional<Matrix3>& rotation, double scale) {
            return scene.add(surface, {.center = center, .axis = axis, .rotation = rotation, .scale = scale});
          },
          nb::arg("surface"), nb::arg("center"), nb::arg("axis"), nb::arg("rotation").none(),
          nb::arg("scale"))
      .def("body_count", &Scene::body_count)
      .def("node_count", &Scene::node_count)
      .def("nodes", [](const Scene& scene) { return to_array(cli::node_table(scene)); });
}

}  // namespace s3q::python
