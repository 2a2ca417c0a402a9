// The CUDA back end: takes the targets through the eight stages, a chunk at a time.
#include <algorithm>
#include <mutex>

#include "host/backend/cuda/mode_integrals.hpp"
#include "host/backend/cuda/near.hpp"
#include "host/backend/target_evaluator.hpp"
#include "host/support/fail.hpp"
#include "host/support/limits.hpp"
#include "host/support/progress.hpp"
#include "host/support/system.hpp"

namespace s3q::host {
namespace {

template <class T>
void check_pointer(const Array<T>& array, const char* name) {
  if (array.size > 0)
    (array.on_device ? cuda::require_device_pointer : cuda::require_host_pointer)(array.data, name);
}

// No exception may free or reuse memory that queued work still reads.
class DrainOnFailure {
 public:
  explicit DrainOnFailure(cudaStream_t stream) : stream_(stream) {}
  DrainOnFailure(const DrainOnFailure&) = delete;
  DrainOnFailure& operator=(const DrainOnFailure&) = delete;
  ~DrainOnFailure() {
    if (std::uncaught_exceptions() > exceptions_) cudaStreamSynchronize(stream_);
  }

 private:
  cudaStream_t stream_;
  int exceptions_ = std::uncaught_exceptions();
};

// One evaluation. The host waits once for each window of pairs. All earlier work is then done, so that is
// also when it collects the window and the chunk before.
class CudaSweep {
 public:
  CudaSweep(const QuadratureRules& rules, const SweepRequest& request, CudaWorkspace& workspace,
            Array<const double> points, Array<double> result, Report& report)
      : rules_(rules),
        request_(request),
        space_(workspace),
        points_(points),
        result_(result),
        report_(report),
        progress_(report.targets),
        near_(rules, workspace, progress_, report),
        mode_integrator_(rules, request, workspace, progress_, report) {}

  void run() {
    cuda::Chunk& chunk = space_.chunk;
    cuda::clear(chunk.counters, sizeof(cuda::Counters), chunk.stream);
    for (std::int64_t first = 0; first < report_.targets; first += space_.capacity.targets) {
      load_chunk(first);
      evaluate_chunk();
      progress_.advance(chunk.count);
    }
    cuda::copy(space_.pinned_counters, chunk.counters, sizeof(cuda::Counters), chunk.stream);
    cuda::wait(chunk.stream);
    collect();
    add_corrections();
    const cuda::Counters& counters = *space_.pinned_counters;
    if (counters.last_overflow > 0) fail_overflow(static_cast<std::int64_t>(counters.last_overflow) - 1);
    std::ranges::copy(counters.route_targets, report_.route_targets.begin());
    report_.near_targets = static_cast<std::int64_t>(counters.near_targets);
    progress_.finish();
  }

 private:
  void load_chunk(std::int64_t first) {
    cuda::Chunk& chunk = space_.chunk;
    chunk.first_target = first;
    chunk.count = static_cast<int>(std::min<std::int64_t>(space_.capacity.targets, report_.targets - first));
    chunk.points = points_.on_device ? points_.data + 3 * first : space_.device_points;
    chunk.result = result_.on_device ? result_.data + chunk.channels * first : space_.device_result;
    if (points_.on_device) return;
    std::copy_n(points_.data + 3 * first, 3 * chunk.count, space_.pinned_points);
    cuda::copy(space_.device_points, space_.pinned_points, 3 * sizeof(double) * chunk.count, chunk.stream);
  }

  void evaluate_chunk() {
    const cuda::Chunk& chunk = space_.chunk;
    cuda::classify(chunk);
    cuda::sort_targets(chunk);
    int listed = 0;
    int pairs = 0;
    do {
      cuda::Window& window = space_.windows[1 - last_window_];
      window.first = listed;
      cuda::list_pairs(chunk, window);
      space_.pairs_listed.record(chunk.stream);
      if (listed == 0) start_results();  // runs while the host refines
      space_.pairs_listed.wait();
      collect();
      pairs = *window.chunk_pairs;
      last_window_ = 1 - last_window_;
      last_pairs_ = std::min(pairs - listed, window.capacity);
      add_near(window, last_pairs_);
      listed += last_pairs_;
    } while (listed < pairs);
    cuda::count_routes(chunk);
    if (result_.on_device || !request_.has_result()) return;
    arriving_ = result_.span().subspan(chunk.first_target * chunk.channels,
                                       static_cast<std::size_t>(chunk.count) * chunk.channels);
    cuda::copy(space_.pinned_result, chunk.result, arriving_.size_bytes(), chunk.stream);
  }

  void start_results() const {
    const cuda::Chunk& chunk = space_.chunk;
    if (request_.adds_far_rule) return cuda::far_field(rules_.spec.kernel, chunk);
    cuda::clear(chunk.result, sizeof(double) * chunk.count * chunk.channels, chunk.stream);
    cuda::clear(chunk.routes, sizeof *chunk.routes * chunk.count, chunk.stream);
  }

  void add_near(const cuda::Window& window, int count) {
    if (count == 0) return;
    if (request_.near == SweepRequest::NearWork::kIntegrate) near_.integrate(window, count);
    if (request_.near == SweepRequest::NearWork::kModeIntegrals) mode_integrator_.integrate(window, count);
    if (request_.near != SweepRequest::NearWork::kSkip) cuda::add_window(space_.chunk, window);
    if (request_.near != SweepRequest::NearWork::kModeIntegrals && request_.visit)
      mode_integrator_.visit(window, count);
    report_.near_pairs += count;
  }

  void collect() {
    space_.release_staging();
    if (request_.near == SweepRequest::NearWork::kIntegrate)
      near_.redo_flagged(space_.windows[last_window_], last_pairs_);
    std::copy_n(space_.pinned_result, arriving_.size(), arriving_.begin());
    arriving_ = {};
  }

  void add_corrections() {
    const std::vector<cuda::Correction> corrections = near_.corrections();
    const int channels = space_.chunk.channels;
    if (!result_.on_device) {
      for (const cuda::Correction& correction : corrections) {
        for (int c = 0; c < channels; ++c)
          result_.data[correction.target * channels + c] += correction.value[c];
      }
      return;
    }
    const std::size_t at_once = space_.capacity.batch_bytes / sizeof(cuda::Correction);
    for (std::size_t first = 0; first < corrections.size(); first += at_once) {
      const std::size_t count = std::min(at_once, corrections.size() - first);
      cuda::copy(space_.upload, &corrections[first], count * sizeof(cuda::Correction), space_.chunk.stream);
      cuda::add_corrections(reinterpret_cast<const cuda::Correction*>(space_.upload), static_cast<int>(count),
                            channels, result_.data, space_.chunk.stream);
      cuda::wait(space_.chunk.stream);
    }
  }

  const QuadratureRules& rules_;
  const SweepRequest& request_;
  CudaWorkspace& space_;
  Array<const double> points_;
  Array<double> result_;
  Report& report_;
  Progress progress_;
  CudaNearField near_;
  CudaModeIntegrator mode_integrator_;
  int last_window_ = 0, last_pairs_ = 0;
  std::span<double> arriving_;  // the part of a host result that is on its way to pinned memory
};

class CudaEvaluator final : public TargetEvaluator {
 public:
  explicit CudaEvaluator(const PlanSpec& spec) : spec_(spec) {}

  void set_targets(Array<const double> points, Stream stream) override {
    check_pointer(points, "the targets");
    std::vector<double> on_host;
    cuda::Memory on_device(cuda::Memory::Place::kDevice);
    if (points.on_device && points.size > 0) {
      copy_checked(points, on_device, static_cast<cudaStream_t>(stream.handle));
    } else {
      check_targets(points.span());
      on_host.assign(points.data, points.data + points.size);
    }
    host_points_ = std::move(on_host);
    device_points_ = std::move(on_device);
    points_ = {
        points.on_device ? reinterpret_cast<const double*>(device_points_.data()) : host_points_.data(),
        points.size, points.on_device};
  }

  void evaluate(Array<const double> density, Array<double> result, Stream stream,
                Report& report) const override {
    auto* const queue = static_cast<cudaStream_t>(stream.handle);
    check_pointer(density, "the density");
    check_pointer(result, "the result");
    const std::lock_guard lock(turn_);
    // The predictors read the density's spectrum, so the host needs it first.
    if (density.on_device) {
      double* copy = workspace().density_copy(density.size);
      cuda::copy(copy, density.data, density.span().size_bytes(), queue);
      cuda::wait(queue);
      density = {copy, density.size, false};
    }
    run_on(queue, QuadratureRules(spec_, density.span()), {}, result, report);
  }

  void run(const QuadratureRules& rules, const SweepRequest& request, std::span<double> result,
           Report& report) const override {
    const std::lock_guard lock(turn_);
    run_on(nullptr, rules, request, {result.data(), std::ssize(result), false}, report);
  }

  std::span<const double> targets(std::vector<double>& storage) const override {
    if (!points_.on_device || points_.size == 0) return host_points_;
    storage.resize(points_.size);
    cuda::copy(storage.data(), points_.data, points_.span().size_bytes(), nullptr);
    cuda::wait(nullptr);
    return storage;
  }

 private:
  CudaWorkspace& workspace() const {
    if (!workspace_ || workspace_->device() != cuda::current_device())
      workspace_ = std::make_unique<CudaWorkspace>(spec_);
    return *workspace_;
  }

  void run_on(cudaStream_t stream, const QuadratureRules& rules, const SweepRequest& request,
              Array<double> result, Report& report) const {
    check_pointer(points_, "the targets");
    report_resolution(rules, spec_.options.tolerance, report);
    if (report.targets == 0) return Progress(0).finish();
    const DrainOnFailure drain(stream);
    try {
      workspace().prepare(rules, report.targets, stream);
    } catch (const Error&) {
      workspace_.reset();  // so that the next call fits itself to the memory that is then free
      throw;
    }
    CudaSweep(rules, request, *workspace_, points_, result, report).run();
  }

  static void copy_checked(Array<const double> points, cuda::Memory& copy, cudaStream_t stream) {
    const std::int64_t bad = cuda::find_bad_coordinate(points.data, points.size, kLargestCoordinate, stream);
    if (bad < points.size) {
      std::array<double, 3> target{};
      cuda::copy(target.data(), points.data + bad / 3 * 3, sizeof target, stream);
      cuda::wait(stream);
      check_targets(target, bad / 3);
    }
    cuda::copy(copy.reserve(points.span().size_bytes()), points.data, points.span().size_bytes(), stream);
    cuda::wait(stream);
  }

  const PlanSpec& spec_;
  std::vector<double> host_points_;  // these go to the device a chunk at a time
  cuda::Memory device_points_{cuda::Memory::Place::kDevice};
  Array<const double> points_{};
  mutable std::mutex turn_;
  mutable std::unique_ptr<CudaWorkspace> workspace_;
};

}  // namespace

void find_cuda_devices(SystemInfo& info) { info.cuda_devices = cuda::device_names(info.why_no_cuda); }

std::unique_ptr<TargetEvaluator> make_cuda_evaluator(const PlanSpec& spec) {
  return std::make_unique<CudaEvaluator>(spec);
}

}  // namespace s3q::host
