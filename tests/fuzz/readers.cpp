// For libFuzzer. A reader must return finite whole rows, or throw the library's error.
#include <cmath>
#include <cstdlib>
#include <sstream>

#include "cli/npy.hpp"
#include "cli/table.hpp"
#include "s3q/error.hpp"

namespace {

using s3q::cli::RowKind;

std::vector<double> read(const std::string& bytes, RowKind kind) {
#ifdef S3Q_FUZZ_NPY
  std::istringstream input(bytes);
  return s3q::cli::read_npy(input, kind);
#else
  return s3q::cli::read_table(bytes, kind);
#endif
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  for (const RowKind kind : {RowKind::kPoint, RowKind::kPointAndNormal, RowKind::kReal, RowKind::kComplex,
                             RowKind::kVector, RowKind::kOutline}) {
    try {
      const std::vector<double> values = read({data, size}, kind);
      if (values.size() % row_length(kind) != 0) std::abort();
      for (const double value : values) {
        if (!std::isfinite(value)) std::abort();
      }
    } catch (const s3q::Error&) {
      continue;
    }
  }
  return 0;
}
