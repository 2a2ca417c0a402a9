// Crowds of targets, with the meridian tables and all their set-up.
#include "bench/workload.hpp"
#include "host/support/fail.hpp"

namespace s3q::bench {
namespace {

constexpr std::int64_t kCrowd = 2'000'000;

Options with_tables(double tolerance, int threads = 1) {
  return {.tolerance = tolerance, .backend = Backend::kCpu, .threads = threads};
}

void add_crowd(const std::string& name, const CrowdRow& row, std::int64_t targets, const Options& options) {
  add_row(name, [=](State& state) {
    time_evaluation(state, Workload(row.body, row.kernel, row.distances, targets), options);
  })->UseRealTime();
}

}  // namespace

void for_each_crowd_row(const std::function<void(const std::string&, const CrowdRow&)>& add) {
  const Kernel laplace = Kernel::laplace_double();
  const Kernel helmholtz = Kernel::helmholtz_double(kWavenumber);
  add("laplace/1e-06", {rod(), laplace, kClose, 1e-6});
  add("laplace/1e-10", {rod(), laplace, kClose, 1e-10});
  add("laplace/1e-10/peanut", {peanut(), laplace, kClose, 1e-10});
  add("laplace/1e-10/touching", {rod(), laplace, kTouching, 1e-10});
  add("laplace/1e-10/middle", {rod(), laplace, kMiddle, 1e-10});
  add("stokes/1e-10", {rod(), Kernel::stokes_double(), kClose, 1e-10});
  add("helmholtz/1e-06", {rod(), helmholtz, kClose, 1e-6});
  add("helmholtz/1e-06/gradient", {rod(), helmholtz, kClose, 1e-6, Output::kGradient});
  add("helmholtz/1e-06/normal-derivative", {rod(), helmholtz, kClose, 1e-6, Output::kNormalDerivative});
  add("helmholtz/1e-06/lossy",
      {rod(), Kernel::helmholtz_double({kWavenumber, kWavenumber / 10}), kClose, 1e-6});
  add("stokes/1e-06/gradient", {rod(), Kernel::stokes_double(), kClose, 1e-6, Output::kGradient});
  add("stokes/1e-06/traction", {rod(), Kernel::stokes_double(), kClose, 1e-6, Output::kTraction});
  add("yukawa/1e-10", {rod(), Kernel::yukawa_double(kWavenumber), kClose, 1e-10});
}

void add_table_rows() {
  for_each_crowd_row([](const std::string& name, const CrowdRow& row) {
    Options options = with_tables(row.tolerance);
    options.output = row.output;
    add_crowd("tables/" + name, row, kCrowd, options);
  });
  const CrowdRow laplace{rod(), Kernel::laplace_double(), kClose, 1e-10};
  for (const std::int64_t targets :
       {1'000, 3'000, 10'000, 30'000, 100'000, 300'000, 1'000'000, 3'000'000, 10'000'000})
    add_crowd(host::join("tables/targets/", targets), laplace, targets, with_tables(laplace.tolerance));
  for (int threads = 2; threads <= system_info().threads; threads *= 2)
    add_crowd(host::join("tables/threads/", threads), laplace, kCrowd,
              with_tables(laplace.tolerance, threads));
}

}  // namespace s3q::bench
