#include "cli/table_layout.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>

#include "cli/fail.hpp"
#include "cli/text.hpp"

namespace s3q::cli {
namespace {

using Names = std::vector<std::string>;
using Columns = std::vector<std::size_t>;

constexpr std::size_t kNone = std::string_view::npos;
constexpr std::size_t kSampledLines = 200;
constexpr std::string_view kCommentMarks = "#%";

bool is_number(std::string_view field) { return parse_complex(field).has_value(); }

// Such as #DIV/0!, which must not pass for a comment.
bool is_spreadsheet_error(std::string_view text) {
  const std::size_t end = text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0/", 1);
  const bool is_named = end != kNone && end > 1 && (text[end] == '!' || text[end] == '?');
  const std::size_t marks = text.find_first_not_of('#');
  const bool is_too_narrow = marks != kNone && marks > 2 && (text[marks] == ',' || text[marks] == ';');
  return text.starts_with('#') && (is_named || is_too_narrow || text.starts_with("#N/A"));
}

bool marks_missing_value(std::string_view field) {
  const std::string name = lower_case(field);
  return name == "n/a" || name == "na" || name == "null" || name == "none" || is_spreadsheet_error(field);
}

std::ptrdiff_t count_numbers(const Fields& fields) { return std::ranges::count_if(fields, is_number); }

// Calls visit(fields) for the first lines that have any.
template <class Visit>
void sample_lines(Lines lines, char separator, const Visit& visit) {
  Fields fields;
  std::size_t sampled = 0;
  for (auto line = lines.next(); line && sampled < kSampledLines; line = lines.next()) {
    split_fields(*line, separator, fields);
    if (fields.empty()) continue;
    visit(fields);
    ++sampled;
  }
}

// The one that leaves the most numbers and the fewest other fields on the lines that hold numbers.
char find_separator(std::string_view text) {
  return std::ranges::max(std::string_view(";\t, "), {}, [&](char separator) {
    std::ptrdiff_t score = 0;
    sample_lines(Lines(text), separator, [&](const Fields& fields) {
      // MATLAB's "1 + 2i" is one number.
      const auto is_sign = [](std::string_view field) { return field == "+" || field == "-"; };
      if (separator == ' ' && std::ranges::any_of(fields, is_sign)) return;
      score += std::max<std::ptrdiff_t>(0, 3 * count_numbers(fields) - std::ssize(fields));
    });
    return score;
  });
}

// In lower case, and without a unit such as " (m)" or " [m]".
Names header_names(std::string_view line, char separator) {
  line.remove_prefix(std::min(line.find_first_not_of(" #%"), line.size()));
  Fields fields;
  split_fields(line, separator, fields);
  Names names;
  for (const std::string_view field : fields) {
    const std::size_t unit = field.find_first_of("([");
    if (unit != 0 || separator != ' ')
      names.push_back(lower_case(trimmed(field.substr(0, unit == 0 ? kNone : unit))));
  }
  return names;
}

// A header may be spaced otherwise than its rows, as numpy.savetxt's often is.
Names header_of(std::string_view line, char separator, std::size_t width) {
  for (const char candidate : {separator, ',', ';', '\t', ' '}) {
    Names names = header_names(line, candidate);
    if (names.size() == width) return names;
  }
  Names names = header_names(line, separator);
  const bool has_coordinates = std::ranges::count_if(names, [](const std::string& name) {
                                 return name == "x" || name == "y" || name == "z";
                               }) == 3;
  if (has_coordinates && names.size() + 1 == width) names.insert(names.begin(), "");  // R's row names
  return has_coordinates && names.size() >= width ? names : Names();
}

bool is_index(const std::string& name) {
  return name.empty() || name == "index" || name == "id" || name.starts_with("unnamed");
}

// For each test, the one column that passes it; empty unless each has exactly one.
template <class Passes>
Columns pick(const Names& names, const Columns& candidates, std::initializer_list<std::string_view> tests,
             const Passes& passes) {
  Columns picked;
  for (const std::string_view test : tests) {
    const auto matches = [&](std::size_t column) { return passes(names[column], test); };
    if (std::ranges::count_if(candidates, matches) != 1) return {};
    picked.push_back(*std::ranges::find_if(candidates, matches));
  }
  return std::adjacent_find(picked.begin(), picked.end()) == picked.end() ? picked : Columns();
}

Columns named_columns(const Names& names, RowKind kind) {
  const Names node_names = column_names(RowKind::kNode);
  Columns all;
  Columns beside_nodes;  // a density may be written as further columns of the nodes
  for (std::size_t column = 0; column < names.size(); ++column) {
    if (is_index(names[column])) continue;
    all.push_back(column);
    if (std::ranges::find(node_names, names[column]) == node_names.end()) beside_nodes.push_back(column);
  }
  const Columns& candidates = kind == RowKind::kPoint || beside_nodes.empty() ? all : beside_nodes;
  const auto ends = [](std::string_view name, std::string_view test) { return name.ends_with(test); };
  const auto starts = [](std::string_view name, std::string_view test) { return name.starts_with(test); };
  std::vector<Columns> readings;
  if (kind == RowKind::kPoint || kind == RowKind::kVector) {
    readings = {pick(names, candidates, {"x", "y", "z"}, std::equal_to()),
                pick(names, candidates, {"x", "y", "z"}, ends),
                pick(names, candidates, {"x", "y", "z"}, starts),
                pick(names, candidates, {"u", "v", "w"}, std::equal_to())};
    if (candidates.size() == 3) {
      readings.push_back(pick(names, candidates, {"0", "1", "2"}, ends));
      readings.push_back(pick(names, candidates, {"1", "2", "3"}, ends));
    }
  } else if (kind == RowKind::kComplex) {
    readings = {pick(names, candidates, {"re", "im"}, starts), pick(names, candidates, {"re", "im"}, ends),
                pick(names, candidates, {"real", "imag"}, ends)};
  }
  const auto found = std::ranges::find_if_not(readings, &Columns::empty);
  return found != readings.end() ? *found : candidates;
}

bool fits(std::size_t columns, RowKind kind) {
  return columns == static_cast<std::size_t>(row_length(kind)) || (kind == RowKind::kComplex && columns == 1);
}

// Whether each row could be one number with a decimal comma.
bool has_only_decimal_commas(const Lines& rows) {
  bool only = true;
  sample_lines(rows, ';', [&](const Fields& fields) { only = only && parse_real(fields[0]).has_value(); });
  return only;
}

void refuse_numbered_header(const Fields& first_row, const Lines& rows, char separator) {
  if (first_row != Fields{"0", "1", "2"}) return;
  bool all_whole = true;
  sample_lines(rows, separator, [&](const Fields& fields) {
    for (const std::string_view field : fields) all_whole = all_whole && field.find_first_of(".,") == kNone;
  });
  if (!all_whole) {
    fail("line ", rows.number() + 1,
         ": 0, 1, 2 may be a header or a row; write x, y, z for the one, or 0.0 for the other");
  }
}

// pandas heads its unnamed columns with their numbers, after an empty field above its index.
bool is_header_of_numbers(const Fields& fields) {
  for (std::size_t i = 1; i < fields.size(); ++i) {
    if (fields[i] != std::to_string(i - 1)) return false;
  }
  return fields[0].empty();
}

struct Preamble {
  std::vector<std::pair<std::size_t, std::string_view>> lines;  // above the first row, by number
  Lines rows;
  Fields first_row;
};

Preamble read_preamble(std::string_view text, char separator) {
  Preamble preamble{{}, Lines(text), {}};
  Lines lines(text);
  Fields& fields = preamble.first_row;
  for (auto line = lines.next(); line; line = lines.next()) {
    split_fields(*line, separator, fields);
    const std::ptrdiff_t numbers = count_numbers(fields);
    if (numbers > 0 &&
        (numbers >= 3 || 2 * numbers > std::ssize(fields) ||
         (numbers == 1 && fields.size() == 2 && separator != ' ')) &&
        !is_header_of_numbers(fields)) {
      return preamble;
    }
    if (line->find_first_not_of(" \t,;#%-=\"") != kNone) preamble.lines.emplace_back(lines.number(), *line);
    preamble.rows = lines;
  }
  fields.clear();
  return preamble;
}

// A first row with a typing error must not pass for a title.
void refuse_damaged_rows(const Preamble& preamble, char separator) {
  Fields fields;
  for (const auto& [number, line] : preamble.lines) {
    split_fields(line, separator, fields);
    const bool like_a_row = preamble.first_row.empty() || fields.size() == preamble.first_row.size();
    if (fields.empty() || !like_a_row || is_header_of_numbers(fields)) continue;
    const bool starts_like_number =
        fields[0].find_first_of("0123456789") == fields[0].find_first_not_of("+-.") && !fields[0].empty();
    if (starts_like_number || marks_missing_value(fields[0]) ||
        (separator != ' ' && count_numbers(fields) > 0)) {
      fail("line ", number, ": ", excerpt(*std::ranges::find_if_not(fields, is_number)), " is not a number");
    }
  }
}

// The lowest line above the rows that names the columns. A comment counts only if its names say something.
Names find_header(const Preamble& preamble, char separator, RowKind kind) {
  Names unknown_names;
  for (auto line = preamble.lines.rbegin(); line != preamble.lines.rend(); ++line) {
    Names names = header_of(line->second, separator, preamble.first_row.size());
    const Columns columns = named_columns(names, kind);
    Columns in_order(names.size());
    std::iota(in_order.begin(), in_order.end(), 0);
    if (fits(columns.size(), kind) && columns != in_order) return names;
    if (unknown_names.empty() && kCommentMarks.find(trimmed(line->second)[0]) == kNone) unknown_names = names;
  }
  return unknown_names;
}

}  // namespace

std::optional<std::string_view> Lines::next() {
  if (rest_.empty()) return std::nullopt;
  const std::string_view line = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
  ++number_;
  return line;
}

void split_fields(std::string_view line, char separator, Fields& fields) {
  fields.clear();
  const auto add = [&](std::string_view field) {
    field = trimmed(field);
    if (field.size() >= 2 && field.front() == field.back() && (field[0] == '"' || field[0] == '\'')) {
      field = trimmed(field.substr(1, field.size() - 2));
    }
    if (separator != ' ' || !field.empty()) fields.push_back(field);
  };
  if (trimmed(line).starts_with('%')) return;
  std::size_t start = 0;
  std::size_t at = 0;
  for (bool quoted = false; at < line.size(); ++at) {
    const char c = line[at];
    quoted = quoted != (c == '"');
    if (quoted) continue;
    if (c == '#' && (at == 0 || line[at - 1] == ' ' || line[at - 1] == '\t') &&
        !is_spreadsheet_error(line.substr(at)))
      break;
    if (c != separator && (separator != ' ' || c != '\t')) continue;
    add(line.substr(start, at - start));
    start = at + 1;
  }
  add(line.substr(start, at - start));
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
}

TableLayout find_layout(std::string_view text, RowKind kind) {
  char separator = find_separator(text);
  Preamble preamble = read_preamble(text, separator);
  Names names = find_header(preamble, separator, kind);
  const bool scalar = kind == RowKind::kReal || kind == RowKind::kComplex;
  if (scalar && separator == ',' && !fits(named_columns(names, kind).size(), kind) &&
      has_only_decimal_commas(preamble.rows)) {
    if (kind == RowKind::kComplex && preamble.lines.empty()) {
      fail("line ", preamble.rows.number() + 1,
           ": the comma may part two columns or be a decimal comma; add a header such as re,im");
    }
    separator = ';';
    preamble = read_preamble(text, separator);
    names = find_header(preamble, separator, kind);
  }
  refuse_damaged_rows(preamble, separator);

  TableLayout layout{
      separator, preamble.rows, std::max(names.size(), preamble.first_row.size()), !names.empty(), {}};
  if (preamble.first_row.empty()) {
    if (preamble.lines.size() > 1 && names.empty()) fail("it has no rows of numbers");
    return layout;
  }
  if (layout.named) {
    layout.columns = named_columns(names, kind);
  } else {
    refuse_numbered_header(preamble.first_row, preamble.rows, separator);
    layout.columns.resize(layout.width);
    std::iota(layout.columns.begin(), layout.columns.end(), 0);
  }
  if (!fits(layout.columns.size(), kind)) {
    fail("line ", preamble.rows.number() + 1, " has ", layout.columns.size(),
         " columns to choose from, but each row must hold ", description(kind),
         "; keep only those, or name them in a header");
  }
  return layout;
}

}  // namespace s3q::cli
