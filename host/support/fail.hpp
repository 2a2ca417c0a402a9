#pragma once

#include <cmath>
#include <locale>
#include <sstream>
#include <string>
#include <string_view>

#include "s3q/error.hpp"

namespace s3q::host {

template <class... Parts>
std::string join(const Parts&... parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  (text << ... << parts);
  return text.str();
}

template <class... Parts>
[[noreturn]] void fail(ErrorCode code, const Parts&... parts) {
  throw Error(code, join(parts...));
}

template <class... Parts>
void require(bool holds, const Parts&... parts) {
  if (!holds) fail(ErrorCode::kInvalidArgument, parts...);
}

inline void require_positive(double value, std::string_view name) {
  require(std::isfinite(value) && value > 0, name, " must be a positive number, not ", value);
}

template <class Number, class Limit>
void require_at_most(Number value, Limit limit, std::string_view name) {
  if (value > static_cast<Number>(limit)) {
    fail(ErrorCode::kLimitExceeded, name, " is ", value, ", above the limit of ", limit);
  }
}

}  // namespace s3q::host
