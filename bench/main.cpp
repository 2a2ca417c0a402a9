#include <iomanip>
#include <iostream>

#include "bench/workload.hpp"

namespace {

// One line a row, in the same columns throughout.
class Table : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& context) override {
    PrintBasicContext(&GetOutputStream(), context);
    GetOutputStream() << "Instruction set: " << s3q::system_info().instruction_set << "\n\n"
                      << std::left << std::setw(kNameWidth) << "row" << std::right << std::setw(kWidth)
                      << "ms a call" << std::setw(kWidth) << "targets/s" << std::setw(kWidth) << "us a target"
                      << std::setw(kWidth) << "error" << '\n';
    return true;
  }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) print(run, GetOutputStream());
  }

 private:
  static constexpr int kNameWidth = 54;
  static constexpr int kWidth = 13;

  static void print(const Run& run, std::ostream& out) {
    out << std::left << std::setw(kNameWidth) << run.run_name.function_name + " " + run.aggregate_name
        << std::right;
    if (run.counters.empty() && run.report_label.starts_with("skipped")) {
      out << run.report_label << std::endl;
      return;
    }
    const auto counter = [&](const char* name) {
      return run.counters.contains(name) ? run.counters.at(name).value : 0.0;
    };
    const auto column = [&](double value, std::ios_base& (*format)(std::ios_base&), int digits) {
      out << format << std::setprecision(digits) << std::setw(kWidth);
      value > 0 && std::isfinite(value) ? out << value : out << "-";
    };
    column(run.GetAdjustedRealTime(), std::fixed, 3);
    column(counter("targets/s"), std::fixed, 0);
    column(1e6 / counter("targets/s"), std::fixed, 3);
    column(counter("error"), std::scientific, 1);
    if (counter("panels") > 0) out << "  " << std::fixed << counter("panels") << " panels";
    out << "  " << run.report_label << std::endl;
  }
};

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  s3q::bench::add_evaluation_rows();
  s3q::bench::add_table_rows();
  s3q::bench::add_baseline_rows();
  s3q::bench::add_solver_rows();
  s3q::bench::add_stage_rows();
  s3q::bench::add_cuda_rows();
  Table table;
  benchmark::RunSpecifiedBenchmarks(&table);
  benchmark::Shutdown();
}
