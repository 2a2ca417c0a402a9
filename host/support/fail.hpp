#pragma once

#include <cmath>
#include <cstdint>
#include <locale>
#include <sstream>
#include <string>
#include <string_view>

#include "s3q/error.hpp"

namespace s3q::host {

// A real number that passes a limit by no more than this share counts as within it. That covers 0.1 * 0.1,
// and a limit that was rounded to single precision. Messages have enough digits to show any larger excess.
constexpr double kLimitSlack = 1e-6;
constexpr int kMessageDigits = 8;

// For a positive limit. False for NaN.
inline bool is_at_most(double value, double limit) { return value <= limit * (1 + kLimitSlack); }
inline bool is_at_least(double value, double limit) { return value >= limit * (1 - kLimitSlack); }

template <class... Parts>
std::string join(const Parts&... parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(kMessageDigits);
  (text << ... << parts);
  return text.str();
}

template <class... Parts>
[[noreturn]] void fail(ErrorCode code, const Parts&... parts) {
  throw Error(code, join(parts...));
}

// Its message holds a target's index, which a caller who has numbered the targets anew can put right.
class TargetError : public Error {
 public:
  TargetError(ErrorCode code, const std::string& before, std::int64_t index, const std::string& after)
      : Error(code, join(before, index, after)), target(index), index_start_(before.size()) {}

  TargetError renumbered(std::int64_t index) const {
    const std::string message = what();
    return {code(), message.substr(0, index_start_), index,
            message.substr(index_start_ + join(target).size())};
  }

  std::int64_t target;

 private:
  std::size_t index_start_;
};

template <class... Parts>
void require(bool holds, const Parts&... parts) {
  if (!holds) fail(ErrorCode::kInvalidArgument, parts...);
}

inline void require_positive(double value, std::string_view name) {
  require(std::isfinite(value) && value > 0, name, " must be a positive number, not ", value);
}

template <class Number, class Limit>
void require_at_most(Number value, Limit limit, std::string_view name) {
  const bool passes = std::is_integral_v<Number>
                          ? value > static_cast<Number>(limit)
                          : !is_at_most(static_cast<double>(value), static_cast<double>(limit));
  if (passes) {
    fail(ErrorCode::kLimitExceeded, name, " is ", value, ", above the limit of ", limit);
  }
}

}  // namespace s3q::host
