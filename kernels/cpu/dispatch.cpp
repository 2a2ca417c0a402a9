#include "kernels/cpu/dispatch.hpp"

namespace s3q::cpu {

// clang-format off
namespace avx512 { extern const Stages kStages; }
namespace avx2 { extern const Stages kStages; }
namespace sse2 { extern const Stages kStages; }
namespace neon { extern const Stages kStages; }
// clang-format on

std::vector<const Stages*> supported_stages() {
#ifdef S3Q_ONLY_ISA
  return {&S3Q_ONLY_ISA::kStages};
#elif defined(__x86_64__)
  // Unlike xsimd 8's own test, the builtin also checks that the system saves the wide registers.
  std::vector<const Stages*> stages;
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (has_avx2 && __builtin_cpu_supports("avx512f")) stages.push_back(&avx512::kStages);
  if (has_avx2) stages.push_back(&avx2::kStages);
  stages.push_back(&sse2::kStages);
  return stages;
#else
  return {&neon::kStages};
#endif
}

}  // namespace s3q::cpu
