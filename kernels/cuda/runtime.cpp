#include "kernels/cuda/runtime.hpp"

#include "s3q/error.hpp"

namespace s3q::cuda {
namespace {

constexpr int kOldestArchitecture = 75;  // of the PTX that every build holds

cudaPointerAttributes attributes_of(const void* pointer) {
  cudaPointerAttributes attributes{};
  check(cudaPointerGetAttributes(&attributes, pointer), "inspect a pointer");
  return attributes;
}

bool is_compiled_for(int architecture) {
  const std::string compiled = "," S3Q_CUDA_ARCHITECTURES;
  return architecture >= kOldestArchitecture ||
         compiled.find("," + std::to_string(architecture)) != std::string::npos;
}

}  // namespace

void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  cudaGetLastError();  // so that the caller's next check does not see it
  const char* remedy =
      status == cudaErrorMemoryAllocation ? "; free some memory, or lower Options::memory_budget" : "";
  throw Error(ErrorCode::kDeviceFailure,
              std::string("CUDA failed to ") + action + ": " + cudaGetErrorString(status) + remedy);
}

std::vector<std::string> device_names(std::string& why_none) {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status != cudaSuccess || count == 0) {
    cudaGetLastError();
    why_none = status == cudaErrorInsufficientDriver
                   ? "the NVIDIA driver is missing, or older than the CUDA runtime"
                   : cudaGetErrorString(status == cudaSuccess ? cudaErrorNoDevice : status);
    return {};
  }
  std::vector<std::string> names;
  for (int device = 0; device < count; ++device) {
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, device), "read a device's properties");
    names.emplace_back(properties.name);
    if (device == current_device() && !is_compiled_for(10 * properties.major + properties.minor)) {
      why_none = "this build has no code for the current device, " + names.back();
      return {};
    }
  }
  return names;
}

int current_device() {
  int device = 0;
  check(cudaGetDevice(&device), "find the current device");
  return device;
}

std::size_t free_device_bytes() {
  std::size_t free = 0;
  std::size_t total = 0;
  check(cudaMemGetInfo(&free, &total), "measure the device's memory");
  return free;
}

void require_device_pointer(const void* pointer, const char* name) {
  const cudaPointerAttributes attributes = attributes_of(pointer);
  if (attributes.type == cudaMemoryTypeManaged) return;
  if (attributes.type != cudaMemoryTypeDevice) {
    throw Error(ErrorCode::kInvalidArgument,
                std::string(name) + ": a DeviceSpan holds host memory; pass a std::span");
  }
  if (attributes.device != current_device()) {
    throw Error(ErrorCode::kInvalidArgument,
                std::string(name) + ": the memory is on device " + std::to_string(attributes.device) +
                    ", but the current device is " + std::to_string(current_device()));
  }
}

void require_host_pointer(const void* pointer, const char* name) {
  if (attributes_of(pointer).type == cudaMemoryTypeDevice) {
    throw Error(ErrorCode::kInvalidArgument,
                std::string(name) + ": a std::span holds device memory; pass a DeviceSpan");
  }
}

void copy(void* to, const void* from, std::size_t bytes, cudaStream_t stream) {
  if (bytes > 0) check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, stream), "copy memory");
}

void clear(void* data, std::size_t bytes, cudaStream_t stream) {
  if (bytes > 0) check(cudaMemsetAsync(data, 0, bytes, stream), "clear memory");
}

void wait(cudaStream_t stream) { check(cudaStreamSynchronize(stream), "finish the work on the stream"); }

Memory::Memory(Place place)
    : place_(place), data_(nullptr, place == Place::kDevice ? cudaFree : cudaFreeHost) {}

std::byte* Memory::reserve(std::size_t bytes) {
  if (bytes <= size_) return data();
  data_.reset();
  size_ = 0;
  void* memory = nullptr;
  const std::string action = "allocate " + std::to_string(bytes) + " bytes of " +
                             (place_ == Place::kDevice ? "device" : "pinned") + " memory";
  check(place_ == Place::kDevice ? cudaMalloc(&memory, bytes)
                                 : cudaHostAlloc(&memory, bytes, cudaHostAllocMapped),
        action.c_str());
  data_.reset(memory);
  size_ = bytes;
  return data();
}

Event::Event() { check(cudaEventCreateWithFlags(&event_, cudaEventDisableTiming), "create an event"); }

Event::~Event() { cudaEventDestroy(event_); }

void Event::record(cudaStream_t stream) { check(cudaEventRecord(event_, stream), "record an event"); }

void Event::wait() { check(cudaEventSynchronize(event_), "finish the work on the stream"); }

}  // namespace s3q::cuda
