#pragma once

#include <functional>

namespace s3q {

/// While it lives, the calls that this thread makes to the library tell the callback how far they are.
/// Scopes nest, and the innermost one counts.
class ProgressScope {
 public:
  /// Gets the fraction of the call's targets that are done, which rises to 1. It runs on this thread, at the
  /// ends of each pass over the targets and up to 20 times a second between them. It must not use the plan
  /// that is at work. Returning false cancels the call with ErrorCode::kCancelled, and what it throws
  /// reaches the caller.
  using Callback = std::function<bool(double fraction)>;

  /// Takes effect at once, until the scope ends.
  explicit ProgressScope(Callback callback);
  ProgressScope(const ProgressScope&) = delete;
  ProgressScope& operator=(const ProgressScope&) = delete;
  ~ProgressScope();

 private:
  Callback callback_;
  const Callback* outer_;
};

}  // namespace s3q
