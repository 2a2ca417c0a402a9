#include "host/support/system.hpp"

#include <unistd.h>

#include <cstdlib>

#include "host/support/fail.hpp"
#include "host/support/parallel.hpp"
#include "kernels/cpu/dispatch.hpp"
#include "kernels/cuda/devices.hpp"

namespace s3q {

const cpu::Stages& host::cpu_stages() {
  const std::vector<const cpu::Stages*> supported = cpu::supported_stages();
  const char* forced = std::getenv("S3Q_ISA");  // NOLINT(concurrency-mt-unsafe): the library never writes it
  if (forced == nullptr || *forced == '\0') return *supported.front();
  std::string names;
  for (const cpu::Stages* stages : supported) {
    if (std::string_view(forced) == stages->instruction_set) return *stages;
    names += (names.empty() ? "" : ", ") + std::string(stages->instruction_set);
  }
  fail(ErrorCode::kBackendUnavailable, "S3Q_ISA is '", forced, "', but this processor runs only ", names);
}

void host::require_memory_for(std::int64_t nodes, std::int64_t bytes_each) {
  const std::int64_t memory = std::int64_t{sysconf(_SC_PHYS_PAGES)} * sysconf(_SC_PAGESIZE);
  if (memory <= 0 || nodes <= memory / bytes_each) return;
  fail(ErrorCode::kLimitExceeded, "listing ", nodes, " nodes takes ", bytes_each,
       " bytes each, so the limit for this machine's ", memory, " bytes of memory is ", memory / bytes_each,
       " nodes");
}

SystemInfo system_info() {
  SystemInfo info;
  info.version = S3Q_VERSION;
  info.instruction_set = host::cpu_stages().instruction_set;
  for (const cpu::Stages* stages : cpu::supported_stages())
    info.instruction_sets.emplace_back(stages->instruction_set);
  info.threads = host::default_threads();
  info.why_no_cuda = cuda::why_unusable();
  if (info.why_no_cuda.empty()) info.cuda_devices = cuda::device_names();
  return info;
}

}  // namespace s3q
