// CUDA arrays, through DLPack. All work runs on the default stream of the array's device.
#include <nanobind/stl/vector.h>

#ifdef S3Q_HAS_CUDA
#include <cuda_runtime_api.h>
#endif

#include "python/bindings/common.hpp"

namespace s3q::python {
namespace {

#ifdef S3Q_HAS_CUDA
void check(cudaError_t status, const std::string& action) {
  if (status == cudaSuccess) return;
  cudaGetLastError();
  throw Error(ErrorCode::kDeviceFailure, "CUDA failed to " + action + ": " + cudaGetErrorString(status));
}

// Returns the one that was current.
int use_device(int device) {
  int before = 0;
  check(cudaGetDevice(&before), "find the current device");
  check(cudaSetDevice(device), "use device " + std::to_string(device));
  return before;
}

nb::capsule allocate(std::size_t bytes) {
  void* memory = nullptr;
  check(cudaMalloc(&memory, std::max<std::size_t>(bytes, 1)), "allocate the result");
  return {memory, [](void* held) noexcept { cudaFree(held); }};
}
#else
[[noreturn]] void fail_without_cuda() {
  throw Error(ErrorCode::kBackendUnavailable, "this build of s3q has no CUDA");
}

int use_device(int /*device*/) { fail_without_cuda(); }
nb::capsule allocate(std::size_t /*bytes*/) { fail_without_cuda(); }
#endif

class DeviceArray {
 public:
  explicit DeviceArray(nb::ndarray<nb::ro> array) : array_(std::move(array)) {}

  bool is_real() const { return array_.dtype() == nb::dtype<double>(); }
  bool is_complex() const { return array_.dtype() == nb::dtype<Complex>(); }
  int device() const { return array_.device_id(); }
  std::vector<std::int64_t> shape() const { return {array_.shape_ptr(), array_.shape_ptr() + array_.ndim()}; }

  bool is_contiguous() const {
    std::int64_t step = 1;
    for (std::size_t axis = array_.ndim(); axis-- > 0 && array_.size() > 0;) {
      if (array_.shape(axis) > 1 && array_.stride(axis) != step) return false;
      step *= static_cast<std::int64_t>(array_.shape(axis));
    }
    return true;
  }

  template <class T>
  DeviceSpan<const T> span() const {
    return {static_cast<const T*>(array_.data()), static_cast<std::int64_t>(array_.size())};
  }

 private:
  nb::ndarray<nb::ro> array_;
};

template <class T>
nb::tuple evaluate(const Plan& plan, const DeviceArray& density, const std::vector<std::size_t>& shape,
                   const nb::callable& progress) {
  const std::int64_t size = plan.target_count() * plan.result_components();
  const nb::capsule memory = allocate(size * sizeof(T));
  const DeviceSpan<T> values{static_cast<T*>(memory.data()), size};
  Report report = released(progress, [&] { return plan.evaluate(density.span<T>(), values); });
  nb::ndarray<nb::array_api, T> result(values.data, shape.size(), shape.data(), memory, nullptr,
                                       nb::dtype<T>(), nb::device::cuda::value, density.device());
  return nb::make_tuple(result.cast(), std::move(report));
}

}  // namespace

void bind_device(nb::module_& module) {
  nb::class_<DeviceArray>(module, "DeviceArray")
      .def(nb::init<nb::ndarray<nb::ro>>())
      .def("is_real", &DeviceArray::is_real)
      .def("is_complex", &DeviceArray::is_complex)
      .def("is_contiguous", &DeviceArray::is_contiguous)
      .def("device", &DeviceArray::device)
      .def("shape", &DeviceArray::shape);
  module.def("use_device", use_device);
  module.def("set_device_targets", [](Plan& plan, const DeviceArray& points) {
    const nb::gil_scoped_release no_gil;
    plan.set_targets(points.span<double>());
  });
  module.def("evaluate_on_device", [](const Plan& plan, const DeviceArray& density,
                                      const std::vector<std::size_t>& shape, const nb::callable& progress) {
    return (density.is_complex() ? evaluate<Complex> : evaluate<double>)(plan, density, shape, progress);
  });
}

}  // namespace s3q::python
