#pragma once

#include <complex>
#include <optional>
#include <string>
#include <string_view>

namespace s3q::cli {

// From UTF-8, UTF-16 or UTF-32 to UTF-8 with no byte-order mark and with LF line ends. No-break spaces
// and typographic minus signs become ASCII.
std::string decoded_text(std::string bytes);

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
// Shortened and without control characters, to quote in a one-line message.
std::string excerpt(std::string_view text);

// Takes a decimal point or comma, and an exponent with E or Fortran's D.
std::optional<double> parse_real(std::string_view text);
// Also "(1+2j)" and "1 + 2i", as NumPy and MATLAB write them.
std::optional<std::complex<double>> parse_complex(std::string_view text);

}  // namespace s3q::cli
