// Meshes, and files for ParaView.
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "cli/vtu.hpp"
#include "python/bindings/common.hpp"

namespace s3q::python {
namespace {

template <class T>
nb::object copied(std::span<const T> values) {
  return to_array(std::vector(values.begin(), values.end()));
}

void write_vtu(const nb::bytes& path, const Input& points,
               const nb::ndarray<const std::int64_t, nb::c_contig, nb::device::cpu>& triangles,
               const std::vector<std::tuple<std::string, Input, bool>>& listed) {
  std::vector<cli::Field> fields;
  for (const auto& [name, values, is_complex] : listed)
    fields.push_back({.name = name, .values = real(values), .is_complex = is_complex});
  cli::write_vtu(path.c_str(), real(points), {triangles.data(), triangles.size()}, fields);
}

}  // namespace

void bind_pictures(nb::module_& module) {
  module.def("write_vtu", write_vtu);
  nb::class_<Mesh>(module, "Mesh")
      .def(nb::init<const Scene&, std::int64_t>())
      .def("points", [](const Mesh& mesh) { return copied(mesh.points()); })
      .def("triangles", [](const Mesh& mesh) { return copied(mesh.triangles()); })
      .def("bodies", [](const Mesh& mesh) { return copied(mesh.bodies()); })
      .def("interpolate", [](const Mesh& mesh, const Input& samples, std::int64_t channels) {
        return to_array(mesh.interpolate(real(samples), channels));
      });
}

}  // namespace s3q::python
