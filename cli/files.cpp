#include "cli/files.hpp"

#include <unistd.h>

#include <cerrno>
#include <sstream>
#include <system_error>
#include <utility>

#include "cli/fail.hpp"

namespace s3q::cli {
namespace {

namespace fs = std::filesystem;

std::string last_error() { return std::generic_category().message(errno); }

// A link stays a link: its target is what gets replaced.
Path resolved(const Path& path) {
  std::error_code error;
  const Path target = fs::weakly_canonical(fs::absolute(path), error);
  return error ? path : target;
}

}  // namespace

std::ifstream open_input(const Path& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) fail("cannot read ", path.string(), ": it is a folder");
  std::ifstream input(path, std::ios::binary);
  if (!input) fail("cannot read ", path.string(), ": ", last_error());
  return input;
}

std::string read_file(const Path& path) {
  std::ostringstream bytes;
  bytes << open_input(path).rdbuf();
  return std::move(bytes).str();
}

void check_output(const Path& output, const std::vector<Path>& inputs) {
  std::error_code ignored;
  for (const Path& input : inputs) {
    if (fs::equivalent(output, input, ignored)) fail("the output ", output.string(), " is also an input");
  }
  if (fs::exists(output, ignored) && !fs::is_regular_file(output, ignored)) {
    fail("cannot write ", output.string(), ": it is not a regular file");
  }
  if (access(resolved(output).parent_path().c_str(), W_OK) != 0)
    fail("cannot write ", output.string(), ": ", last_error());
}

OutputFile::OutputFile(const Path& path)
    : path_(resolved(path)),
      temporary_(path_.parent_path() / (".s3q-" + std::to_string(getpid()) + ".part")),
      file_(std::fopen(temporary_.c_str(), "wbx")) {
  if (file_ == nullptr) fail_to_write();
}

OutputFile::~OutputFile() {
  if (file_ != nullptr) static_cast<void>(std::fclose(file_));
  std::error_code ignored;
  fs::remove(temporary_, ignored);
}

void OutputFile::write(std::string_view bytes) {
  if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail_to_write();
}

void OutputFile::commit() {
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail_to_write();
  std::error_code missing;
  const fs::file_status old = fs::status(path_, missing);
  if (!missing) fs::permissions(temporary_, old.permissions(), missing);
  if (std::rename(temporary_.c_str(), path_.c_str()) != 0) fail_to_write();
}

void OutputFile::fail_to_write() const { fail("cannot write ", path_.string(), ": ", last_error()); }

}  // namespace s3q::cli
