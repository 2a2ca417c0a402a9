// A back end, as a plan sees it. Sizes are checked before they get here.
#pragma once

#include <memory>
#include <span>

#include "host/setup.hpp"

namespace s3q::host {

// An array of the caller's, on the host or on the device.
template <class T>
struct Array {
  T* data;
  std::int64_t size;
  bool on_device;

  std::span<T> span() const { return {data, static_cast<std::size_t>(size)}; }
};

class Engine {
 public:
  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  virtual void set_targets(Array<const double> points, Stream stream) = 0;
  // Fills `result`, and adds to the counts of `report`.
  virtual void evaluate(Array<const double> density, Array<double> result, Stream stream,
                        Report& report) const = 0;
};

std::unique_ptr<Engine> make_cpu_engine(const Setup& setup);
std::unique_ptr<Engine> make_cuda_engine(const Setup& setup);

// Refuses a coordinate that is NaN, infinite or past the limit.
void check_targets(std::span<const double> points, std::int64_t first_target = 0);

[[noreturn]] void fail_overflow(std::int64_t target);

// Counts targets that took the same routes.
void count_routes(unsigned routes, std::int64_t targets, Report& report);

}  // namespace s3q::host
