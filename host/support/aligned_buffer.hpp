#pragma once

#include <memory>
#include <new>

namespace s3q::host {

// Uninitialized, and aligned for the widest registers.
class AlignedBuffer {
 public:
  explicit AlignedBuffer(std::size_t count) : data_(new (kAlignment) double[count]), count_(count) {}
  double* data() const { return data_.get(); }
  std::size_t size() const { return count_; }

 private:
  static constexpr std::align_val_t kAlignment{64};
  struct Release {
    void operator()(double* data) const { ::operator delete[](data, kAlignment); }
  };
  std::unique_ptr<double, Release> data_;
  std::size_t count_;
};

}  // namespace s3q::host
