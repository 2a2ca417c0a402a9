#include "cli/progress_bar.hpp"

#include <unistd.h>

#include <iostream>
#include <string>

namespace s3q::cli {

ProgressBar::ProgressBar() : on_terminal_(isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() {
  if (drawn_ > 0) std::cerr << '\r' + std::string(drawn_, ' ') + '\r';
}

void ProgressBar::draw(double fraction) {
  constexpr std::size_t kWidth = 30;
  if (!on_terminal_) return;
  const auto filled = static_cast<std::size_t>(fraction * kWidth);
  const std::string line = '[' + std::string(filled, '#') + std::string(kWidth - filled, '.') + "] " +
                           std::to_string(static_cast<int>(100 * fraction)) + '%';
  drawn_ = line.size();
  std::cerr << '\r' + line;
}

}  // namespace s3q::cli
