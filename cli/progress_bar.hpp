#pragma once

#include <cstddef>

namespace s3q::cli {

// On standard error, if that is a terminal.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();  // erases it

  void draw(double fraction);

 private:
  bool on_terminal_;
  std::size_t drawn_ = 0;  // characters
};

}  // namespace s3q::cli
