// Tables of numbers as text, in the dialects that spreadsheets, pandas, NumPy, MATLAB and Fortran write.
#pragma once

#include "cli/array.hpp"

namespace s3q::cli {

std::vector<double> read_table(std::string bytes, RowKind kind);

// With a header, and 17 digits.
void write_table(OutputFile& file, RowKind kind, std::span<const double> values, char separator);

}  // namespace s3q::cli
