#include "cli/commands.hpp"

#include <chrono>
#include <iomanip>
#include <iostream>

#include "cli/array.hpp"
#include "cli/fail.hpp"
#include "cli/node_table.hpp"
#include "cli/progress_bar.hpp"
#include "cli/scene_file.hpp"
#include "s3q/s3q.hpp"

namespace s3q::cli {
namespace {

RowKind row_kind(const Kernel& kernel, int components) {
  if (kernel.is_complex()) return components == 1 ? RowKind::kComplex : RowKind::kComplexVector;
  return components == 1 ? RowKind::kReal : components == 3 ? RowKind::kVector : RowKind::kTensor;
}

void read_targets(const Arguments& arguments, Plan& plan) {
  const Output output = arguments.options.output;
  if (output != Output::kNormalDerivative && output != Output::kTraction)
    return plan.set_targets(read_array(arguments.targets, RowKind::kPoint));
  const std::vector<double> rows = read_array(arguments.targets, RowKind::kPointAndNormal);
  std::vector<double> points;
  std::vector<double> normals;
  for (auto row = rows.begin(); row != rows.end(); row += row_length(RowKind::kPointAndNormal)) {
    points.insert(points.end(), row, row + 3);
    normals.insert(normals.end(), row + 3, row + row_length(RowKind::kPointAndNormal));
  }
  plan.set_targets(points, normals);
}

std::span<std::complex<double>> as_complex(std::vector<double>& values) {
  return {reinterpret_cast<std::complex<double>*>(values.data()), values.size() / 2};
}

Report evaluate(const Plan& plan, const Kernel& kernel, std::vector<double>& density,
                std::vector<double>& result, bool quiet) {
  ProgressBar bar;
  const ProgressScope progress([&](double fraction) {
    if (!quiet) bar.draw(fraction);
    return true;
  });
  return kernel.is_complex() ? plan.evaluate(as_complex(density), as_complex(result))
                             : plan.evaluate(density, result);
}

Scene scene_of(const Arguments& arguments) {
  SceneFile file = read_scene(arguments.scene);
  check_output(arguments.output, file.tables);
  return std::move(file.scene);
}

void summarize(const Report& report, double tolerance, std::chrono::duration<double> elapsed) {
  std::ostringstream line;
  line << "s3q: " << report.targets << (report.targets == 1 ? " target, " : " targets, ")
       << report.near_targets << " near, to " << tolerance << " on "
       << (report.backend == Backend::kCuda ? "CUDA" : "the CPU") << " in " << std::fixed
       << std::setprecision(3) << elapsed.count() << " s\n";
  std::cerr << line.str();
}

}  // namespace

void run_nodes(const Arguments& arguments) {
  check_format(arguments.output);
  check_output(arguments.output, {arguments.scene});
  write_array(arguments.output, RowKind::kNode, node_table(scene_of(arguments)));
}

void run_eval(const Arguments& arguments) {
  const auto start = std::chrono::steady_clock::now();
  check_format(arguments.output);
  check_output(arguments.output, {arguments.scene, arguments.density, arguments.targets});
  const Kernel kernel = arguments.wavenumber ? Kernel::from_name(arguments.kernel, *arguments.wavenumber)
                                             : Kernel::from_name(arguments.kernel);
  const Scene scene = scene_of(arguments);
  Plan plan(scene, kernel, arguments.options);

  const RowKind kind = row_kind(kernel, kernel.components());
  std::vector<double> density = read_array(arguments.density, kind);
  const std::int64_t rows = std::ssize(density) / row_length(kind);
  if (rows != scene.node_count()) {
    fail(arguments.density, ": the density has ", rows, " rows, but the scene has ", scene.node_count(),
         " nodes");
  }
  read_targets(arguments, plan);
  const RowKind result_kind = row_kind(kernel, plan.result_components());
  std::vector<double> result(plan.target_count() * row_length(result_kind));
  const Report report = evaluate(plan, kernel, density, result, arguments.quiet);
  write_array(arguments.output, result_kind, result);
  if (!report.warning.empty()) std::cerr << "s3q: warning: " << report.warning << '\n';
  if (!arguments.quiet)
    summarize(report, arguments.options.tolerance, std::chrono::steady_clock::now() - start);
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
