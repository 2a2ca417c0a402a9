// The CUDA back end, timed by events. S3Q_BENCH_TARGETS sets the number of targets.
#include <algorithm>
#include <cstdlib>

#include "bench/workload.hpp"
#include "host/backend/cuda/near.hpp"
#include "kernels/cuda/sort_key.hpp"

namespace s3q::bench {
namespace {

std::int64_t target_count() {
  const char* given = std::getenv("S3Q_BENCH_TARGETS");  // NOLINT(concurrency-mt-unsafe)
  return given == nullptr ? 1'000'000 : std::max<std::int64_t>(std::atoll(given), Workload::kChecked);
}

class DeviceValues {
 public:
  explicit DeviceValues(const Values& values) : size_(std::ssize(values)) {
    cuda::copy(memory_.reserve(sizeof(double) * size_), values.data(), sizeof(double) * size_, nullptr);
    cuda::wait(nullptr);
  }

  template <class T>
  DeviceSpan<T> as() const {
    return {reinterpret_cast<T*>(memory_.data()),
            static_cast<std::int64_t>(size_ * sizeof(double) / sizeof(T))};
  }

  Values values() const {
    Values values(size_);
    cuda::copy(values.data(), memory_.data(), sizeof(double) * size_, nullptr);
    cuda::wait(nullptr);
    return values;
  }

 private:
  cuda::Memory memory_{cuda::Memory::Place::kDevice};
  std::int64_t size_;
};

// After one run that warms it up.
void time_by_events(State& state, const std::function<void()>& work) {
  std::array<cudaEvent_t, 2> events{};
  for (cudaEvent_t& event : events) cuda::check(cudaEventCreate(&event), "create an event");
  work();
  cuda::wait(nullptr);
  while (state.KeepRunning()) {
    cuda::check(cudaEventRecord(events[0]), "record an event");
    work();
    cuda::check(cudaEventRecord(events[1]), "record an event");
    cuda::check(cudaEventSynchronize(events[1]), "wait for an event");
    float milliseconds = 0;
    cuda::check(cudaEventElapsedTime(&milliseconds, events[0], events[1]), "time the events");
    state.SetIterationTime(milliseconds / 1e3);
  }
  for (cudaEvent_t event : events) cuda::check(cudaEventDestroy(event), "destroy an event");
}

void time_on_device(State& state, const Workload& work, Options options) {
  using Complex = std::complex<double>;
  options.backend = Backend::kCuda;
  Plan plan(work.scene, work.kernel, options);
  const DeviceValues targets(work.targets);
  const DeviceSpan<const double> points = targets.as<const double>();
  testing::needs_normals(options.output) ? plan.set_targets(points, points) : plan.set_targets(points);
  const DeviceValues density(work.density);
  const DeviceValues result(testing::results_for(plan, work.kernel));
  time_by_events(state, [&] {
    work.kernel.is_complex() ? plan.evaluate(density.as<const Complex>(), result.as<Complex>())
                             : plan.evaluate(density.as<const double>(), result.as<double>());
  });
  options.output == Output::kValue ? report(state, work, result.values()) : report(state, work.count());
}

// One chunk of the Laplace double layer at 1e-10, after stages 1 and 3 have run once.
struct Chunk {
  explicit Chunk(const Distances& distances)
      : work(rod(), Kernel::laplace_double(), distances, target_count()) {
    space.prepare(built.rules, request, host::host_targets(work.targets));
    space.chunk.count = space.capacity.chunk.targets;
    space.chunk.points = points.as<const double>().data;
    space.chunk.result = space.device_result;
    window().first = 0;
    classify();
    sort();
    list_pairs();
    cuda::wait(nullptr);
  }

  cuda::Window& window() { return space.windows[0]; }
  void classify() const { cuda::classify(space.chunk); }
  void sort() const { cuda::sort_targets(space.chunk); }
  void list_pairs() {
    cuda::list_pairs(space.chunk, window());
    cuda::copy(window().pairs, window().listed, sizeof(math::NearPair) * window().capacity, nullptr);
  }
  void far_field() const { cuda::far_field(built.spec.kernel, space.chunk); }

  void near_field() {
    space.release_staging();
    near.integrate(window(), std::min(*window().chunk_pairs, window().capacity));
  }

  Workload work;
  testing::RulesAndDensity built{work.scene, work.kernel, {.tolerance = 1e-10}, work.density};
  host::SweepRequest request{.density = &built.density};
  DeviceValues points{work.targets};
  host::CudaWorkspace space{static_cast<std::size_t>(built.spec.options.memory_budget)};
  Report counts;
  host::Progress progress{0};
  host::CudaNearField near{built.rules, request, space, progress, counts};
};

void add_timed_row(const std::string& name, const std::function<void(State&)>& run) {
  add_row(name, run)->UseManualTime()->Iterations(3);
}

template <class Stage>
void add_stage(const std::string& name, const Distances& distances, Stage stage) {
  add_timed_row("cuda-stage/" + name, [=](State& state) {
    Chunk chunk(distances);
    time_by_events(state, [&] { std::invoke(stage, chunk); });
    report(state, chunk.space.chunk.count);
  });
}

// What the host does for the device, on one thread: the tree, and the flat lists. It needs no device.
void time_host_refinement(State& state) {
  constexpr int kPairs = 100'000;
  const Workload work(rod(), Kernel::laplace_double(), kClose, kPairs);
  const testing::RulesAndDensity built(work.scene, work.kernel, one_thread(1e-10), work.density);
  const host::QuadratureRules& rules = built.rules;
  std::vector<math::NearPair> pairs;
  for (std::int64_t i = 0; i < kPairs; ++i) {
    const auto target = math::locate<double>(
        rules.bodies[0].frame, {work.targets[3 * i], work.targets[3 * i + 1], work.targets[3 * i + 2]});
    pairs.push_back({target, math::polar_root(rules.view(), rules.surfaces[0], target.meridian), i, 0, 0});
  }
  std::ranges::sort(pairs, {}, [](const math::NearPair& pair) { return cuda::near_key(0, pair.root); });
  const host::Capacities capacity =
      host::capacities(rules, host::SweepRequest::Near::kIntegrate, host::host_targets(work.targets),
                       built.spec.options.memory_budget);
  host::PanelTree tree(rules, 2 * capacity.batch.bytes);
  host::BatchBuilder builder(rules, capacity, tree);
  while (state.KeepRunning()) {
    for (std::span<const math::NearPair> rest = pairs; !rest.empty();)
      rest = rest.subspan(builder.build(rest));
  }
  report(state, kPairs);
}

}  // namespace

void add_cuda_rows() {
  add_row("stage/refine-for-the-device", time_host_refinement);
  const SystemInfo info = system_info();
  if (info.cuda_devices.empty()) return add_skipped_row("cuda", info.why_no_cuda);
  for_each_table_row([](const Kernel& kernel, double tolerance, const Distances& distances) {
    add_timed_row("cuda/" + row_name(kernel, tolerance, distances), [=](State& state) {
      time_on_device(state, Workload(rod(), kernel, distances, target_count()),
                     {.tolerance = tolerance, .acceleration = Acceleration::kOff});
    });
  });
  for_each_crowd_row([](const std::string& name, const CrowdRow& row) {
    add_timed_row("cuda/tables/" + name, [=](State& state) {
      time_on_device(state, Workload(row.body, row.kernel, row.distances, target_count()),
                     {.tolerance = row.tolerance, .output = row.output});
    });
  });
  add_stage("classify", kClose, &Chunk::classify);
  add_stage("far-field", kFar, &Chunk::far_field);
  add_stage("sort", kClose, &Chunk::sort);
  add_stage("list-pairs", kClose, &Chunk::list_pairs);
  add_stage("refine-and-integrate", kClose, &Chunk::near_field);
}

}  // namespace s3q::bench
