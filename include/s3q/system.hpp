#pragma once

#include <string>
#include <vector>

namespace s3q {

/// The library, and the hardware that it can use.
struct SystemInfo {
  std::string version;                        ///< such as "0.1.0"
  std::string instruction_set;                ///< the one in use, which S3Q_ISA may force
  std::vector<std::string> instruction_sets;  ///< all that this processor runs
  int threads = 1;                            ///< by default
  std::vector<std::string> cuda_devices;      ///< none if the current one cannot be used
  std::string why_no_cuda;                    ///< if there are none: the cause and the remedy
};

/// Tries the current CUDA device, as a plan would.
SystemInfo system_info();

}  // namespace s3q
