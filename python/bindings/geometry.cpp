#include <nanobind/stl/array.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/vector.h>

#include "python/bindings/common.hpp"

namespace s3q::python {

nb::object node_table(const std::vector<Node>& nodes) {
  std::vector<double> rows;
  for (const Node& node : nodes) {
    rows.insert(rows.end(), node.position.begin(), node.position.end());
    rows.insert(rows.end(), node.normal.begin(), node.normal.end());
    rows.insert(rows.end(), {node.weight, node.theta, node.phi, static_cast<double>(node.body)});
  }
  return to_array(std::move(rows));
}

void bind_geometry(nb::module_& module) {
  nb::class_<Shape>(module, "Shape")
      .def_static("spheroid", &Shape::spheroid)
      .def_static("peanut", &Shape::peanut)
      .def_static("capsule", &Shape::capsule)
      .def_static("series", &Shape::series)
      .def_static("from_functions", &Shape::from_functions)
      .def_static("from_samples", &Shape::from_samples)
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
      .def("node_count", &Scene::node_count)
      .def("nodes", [](const Scene& scene) { return node_table(scene.nodes()); });
}

}  // namespace s3q::python
