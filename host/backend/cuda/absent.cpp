// Stands in for the CUDA back end in a build without the toolkit.
#include "host/backend/target_evaluator.hpp"
#include "host/support/fail.hpp"
#include "host/support/system.hpp"

namespace s3q::host {
namespace {
constexpr const char* kReason = "this library was built without CUDA";
}

void find_cuda_devices(SystemInfo& info) { info.why_no_cuda = kReason; }

std::unique_ptr<TargetEvaluator> make_cuda_evaluator(const PlanSpec& /*spec*/) {
  fail(ErrorCode::kBackendUnavailable, kReason);
}

}  // namespace s3q::host
