#include "cli/command_line.hpp"

int main(int argc, char** argv) { return s3q::cli::run_command(argc, argv); }
