#pragma once

#include <cstdio>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <vector>

namespace s3q::cli {

using Path = std::filesystem::path;

std::ifstream open_input(const Path& path);
std::string read_file(const Path& path);

// Refuses, before any work is done, an output that cannot be written or that is also an input.
void check_output(const Path& output, const std::vector<Path>& inputs);

// Writes beside the file and renames on commit(), so a failure leaves an existing file whole.
class OutputFile {
 public:
  explicit OutputFile(const Path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes);
  void commit();

 private:
  [[noreturn]] void fail_to_write() const;

  Path path_, temporary_;
  std::FILE* file_;
};

}  // namespace s3q::cli
