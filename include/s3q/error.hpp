#pragma once

#include <stdexcept>
#include <string>

namespace s3q {

enum class ErrorCode {
  kInvalidArgument,       ///< a value that makes no sense, or sizes that do not match
  kLimitExceeded,         ///< input past one of the limits in docs/cpp.md
  kToleranceUnreachable,  ///< rounding does not allow the tolerance for this problem
  kTargetOnSurface,       ///< the potential jumps at a target, and no side is named
  kBackendUnavailable,    ///< CUDA, or the instruction set in S3Q_ISA, cannot be used here
  kDeviceFailure,         ///< a CUDA or cuFFT call failed
  kFile,                  ///< a file cannot be read or written
  kCancelled,             ///< by the callback of a ProgressScope
};

/// The one exception that the library throws, apart from std::bad_alloc and those of a caller's own
/// functions.
class Error : public std::runtime_error {
 public:
  /// The message names the cause and, where there is one, the remedy.
  Error(ErrorCode code, const std::string& message) : std::runtime_error(message), code_(code) {}
  /// The kind of failure, for a program to act on.
  ErrorCode code() const noexcept { return code_; }

 private:
  ErrorCode code_;
};

}  // namespace s3q
