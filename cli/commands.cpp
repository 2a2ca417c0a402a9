#include "cli/commands.hpp"

#include "cli/array.hpp"
#include "cli/fail.hpp"
#include "cli/scene_file.hpp"
#include "s3q/s3q.hpp"

namespace s3q::cli {
namespace {

RowKind row_kind(const Kernel& kernel, int components) {
  if (kernel.is_complex()) return components == 1 ? RowKind::kComplex : RowKind::kComplexVector;
  return components == 1 ? RowKind::kReal : RowKind::kVector;
}

std::span<std::complex<double>> as_complex(std::vector<double>& values) {
  return {reinterpret_cast<std::complex<double>*>(values.data()), values.size() / 2};
}

}  // namespace

void run_nodes(const Arguments& arguments) {
  check_format(arguments.output);
  check_output(arguments.output, {arguments.scene});
  std::vector<double> rows;
  for (const Node& node : read_scene(arguments.scene).nodes()) {
    rows.insert(rows.end(), node.position.begin(), node.position.end());
    rows.insert(rows.end(), node.normal.begin(), node.normal.end());
    rows.insert(rows.end(), {node.weight, node.theta, node.phi, static_cast<double>(node.body)});
  }
  write_array(arguments.output, RowKind::kNode, rows);
}

void run_eval(const Arguments& arguments) {
  check_format(arguments.output);
  check_output(arguments.output, {arguments.scene, arguments.density, arguments.targets});
  const Kernel kernel = Kernel::from_name(arguments.kernel, arguments.wavenumber);
  const Scene scene = read_scene(arguments.scene);
  Plan plan(scene, kernel, arguments.options);

  const RowKind kind = row_kind(kernel, kernel.components());
  std::vector<double> density = read_array(arguments.density, kind);
  const std::int64_t rows = std::ssize(density) / row_length(kind);
  if (rows != scene.node_count()) {
    fail(arguments.density, ": the density has ", rows, " rows, but the scene has ", scene.node_count(),
         " nodes");
  }
  plan.set_targets(read_array(arguments.targets, RowKind::kPoint));
  const RowKind result_kind = row_kind(kernel, plan.result_components());
  std::vector<double> result(plan.target_count() * row_length(result_kind));
  if (kernel.is_complex()) {
    plan.evaluate(as_complex(density), as_complex(result));
  } else {
    plan.evaluate(density, result);
  }
  write_array(arguments.output, result_kind, result);
}

void run_info(std::ostream& out) {
  const SystemInfo info = system_info();
  out << "s3q " << info.version << "\ninstruction set: " << info.instruction_set << " (of";
  for (const std::string& name : info.instruction_sets) out << ' ' << name;
  out << ")\nthreads: " << info.threads << '\n';
  if (info.cuda_devices.empty()) out << "CUDA devices: none, since " << info.why_no_cuda << '\n';
  for (std::size_t i = 0; i < info.cuda_devices.size(); ++i)
    out << "CUDA device " << i << ": " << info.cuda_devices[i] << '\n';
}

}  // namespace s3q::cli
