// Owners of CUDA resources. Every status is checked, and a failure becomes an s3q::Error.
#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

namespace s3q::cuda {

void check(cudaError_t status, const char* action);

// The runtime keeps a thread's last error until it is read. Launches and CUB read it, and would take the
// caller's error for their own.
void forget_last_error();

int current_device();
std::size_t free_device_bytes();

// Refuses a pointer that kernels on the current device (or the host) cannot use.
void require_device_pointer(const void* pointer, const char* name);
void require_host_pointer(const void* pointer, const char* name);

// Queued on the stream, in any direction.
void copy(void* to, const void* from, std::size_t bytes, cudaStream_t stream);
void clear(void* data, std::size_t bytes, cudaStream_t stream);
void wait(cudaStream_t stream);

// Memory that only grows, so that repeated work allocates nothing. Kernels may write pinned memory too.
class Memory {
 public:
  enum class Place { kDevice, kPinned };
  explicit Memory(Place place);

  // The contents are lost if it has to grow.
  std::byte* reserve(std::size_t bytes);
  std::byte* data() const { return static_cast<std::byte*>(data_.get()); }
  std::size_t size() const { return size_; }

 private:
  Place place_;
  std::unique_ptr<void, cudaError_t (*)(void*)> data_;
  std::size_t size_ = 0;
};

// Lays arrays out one after another. With no base it only measures them.
class Carver {
 public:
  explicit Carver(std::byte* base = nullptr) : base_(base) {}

  template <class T>
  T* take(std::size_t count) {
    const std::size_t start = bytes_;
    bytes_ += (count * sizeof(T) + kAlignment - 1) / kAlignment * kAlignment;
    return base_ == nullptr ? nullptr : reinterpret_cast<T*>(base_ + start);
  }

  std::size_t bytes() const { return bytes_; }

 private:
  static constexpr std::size_t kAlignment = 256;
  std::byte* base_;
  std::size_t bytes_ = 0;
};

class Event {
 public:
  Event();
  Event(const Event&) = delete;
  Event& operator=(const Event&) = delete;
  ~Event();

  void record(cudaStream_t stream);
  void wait();

 private:
  cudaEvent_t event_ = nullptr;
};

}  // namespace s3q::cuda
