// Stands in for the CUDA back end in a build without the toolkit.
#include "host/backend/cuda/evaluator.hpp"
#include "host/support/fail.hpp"
#include "kernels/cuda/devices.hpp"

namespace s3q {

std::string cuda::why_unusable(Retry /*retry*/) { return "this library was built without CUDA"; }

bool cuda::is_lost_to_fork() { return false; }

std::vector<std::string> cuda::device_names() { return {}; }

std::unique_ptr<host::TargetEvaluator> host::make_cuda_evaluator() {
  fail(ErrorCode::kBackendUnavailable, cuda::why_unusable());
}

}  // namespace s3q
