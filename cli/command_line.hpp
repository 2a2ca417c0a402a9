#pragma once

namespace s3q::cli {

// The whole s3q command. Returns its exit status.
int run_command(int argc, const char* const* argv);

}  // namespace s3q::cli
