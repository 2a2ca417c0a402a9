// Stands in for the CUDA back end in a build without the toolkit.
#include "host/engine.hpp"
#include "host/fail.hpp"
#include "host/system.hpp"

namespace s3q::host {
namespace {
constexpr const char* kReason = "this library was built without CUDA";
}

void find_cuda_devices(SystemInfo& info) { info.why_no_cuda = kReason; }

std::unique_ptr<Engine> make_cuda_engine(const Setup& /*setup*/) {
  fail(ErrorCode::kBackendUnavailable, kReason);
}

}  // namespace s3q::host
