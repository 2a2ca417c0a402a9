// Stands in for the CUDA back end in a build without the toolkit, and in a wheel on a machine without its
// libraries.
#include "host/backend/cuda/evaluator.hpp"
#include "host/support/fail.hpp"
#include "kernels/cuda/devices.hpp"

namespace s3q {

std::string cuda::why_unusable(Retry /*retry*/) {
#ifdef S3Q_CUDA_NOT_FOUND
  return "the runtime and cuFFT of CUDA " S3Q_CUDA_NOT_FOUND
         " were not found; pip install 's3q[cuda]', or set CUDA_HOME";
#else
  return "this library was built without CUDA";
#endif
}

bool cuda::is_lost_to_fork() { return false; }

std::vector<std::string> cuda::device_names() { return {}; }

std::unique_ptr<host::TargetEvaluator> host::make_cuda_evaluator() {
  fail(ErrorCode::kBackendUnavailable, cuda::why_unusable());
}

}  // namespace s3q
