#pragma once

#include <sstream>

#include "s3q/error.hpp"

namespace s3q::cli {

template <class... Parts>
[[noreturn]] void fail(const Parts&... parts) {
  std::ostringstream message;
  (message << ... << parts);
  throw Error(ErrorCode::kFile, message.str());
}

}  // namespace s3q::cli
