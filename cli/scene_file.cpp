#include "cli/scene_file.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>
#include <utility>

#include "cli/fail.hpp"
#include "cli/text.hpp"

namespace s3q::cli {
namespace {

using Keys = std::vector<std::string_view>;

constexpr std::int64_t kSceneVersion = 1;
constexpr int kDeepestNesting = 16;
constexpr int kLongestList = 1 << 16;  // the library's own limit on a series is lower

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      diagonal = std::exchange(
          row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)}));
    }
  }
  return row.back();
}

std::string_view nearest(std::string_view word, const Keys& known) {
  const std::string lower = lower_case(word);
  return std::ranges::min(known, {}, [&](std::string_view key) { return edit_distance(lower, key); });
}

std::size_t line_of(const toml::node& node) { return node.source().begin.line; }

[[noreturn]] void refuse_key(std::string_view key, const toml::node& value, std::string_view suggestion) {
  fail("line ", line_of(value), ": unknown key ", excerpt(key), "; did you mean '", suggestion, "'?");
}

void refuse_unknown_keys(const toml::table& table, const Keys& known) {
  for (const auto& [key, value] : table) {
    if (std::ranges::find(known, key.str()) == known.end())
      refuse_key(key.str(), value, nearest(key.str(), known));
  }
}

// The last character of the comment or string that starts here, or else this one.
std::size_t end_of_free_text(std::string_view text, std::size_t start) {
  const char mark = text[start];
  if (mark == '#') return std::min(text.find('\n', start), text.size()) - 1;
  if (mark != '"' && mark != '\'') return start;
  std::size_t at = start + 1;
  while (at < text.size() && text[at] != mark && text[at] != '\n')
    at += mark == '"' && text[at] == '\\' ? 2 : 1;
  return at;
}

// The parser recurses on brackets and on dotted keys, and is slow on a long list.
void refuse_past_limits(std::string_view text) {
  int brackets = 0;
  int dots = 0;
  int commas = 0;
  for (std::size_t at = 0; at < text.size(); at = end_of_free_text(text, at) + 1) {
    const char c = text[at];
    const bool opens = c == '[' || c == '{';
    brackets += static_cast<int>(opens) - static_cast<int>(c == ']' || c == '}');
    dots = c == '\n' || c == ',' || c == '=' || c == ']' ? 0 : dots + static_cast<int>(c == '.');
    commas = opens ? 0 : commas + static_cast<int>(c == ',');
    if (std::max(brackets, dots) > kDeepestNesting)
      fail("it nests deeper than the limit of ", kDeepestNesting);
    if (commas > kLongestList) fail("it has a list of numbers longer than the limit of ", kLongestList);
  }
}

class BodyEntry {
 public:
  explicit BodyEntry(const toml::table& table) : table_(table) {}

  std::string text(std::string_view key) const {
    const auto value = at(key).value<std::string>();
    if (!value) refuse(key, "a name in quotes");
    return *value;
  }

  std::int64_t count(std::string_view key) const {
    const auto value = at(key).is_number() ? at(key).value<std::int64_t>() : std::nullopt;
    if (!value) refuse(key, "a whole number");
    return *value;
  }

  double real(std::string_view key) const { return real(at(key), key, "a number"); }

  std::vector<double> list(std::string_view key) const {
    const toml::array* items = at(key).as_array();
    if (items == nullptr) refuse(key, "a list of numbers");
    std::vector<double> values;
    for (const toml::node& item : *items) values.push_back(real(item, key, "a list of numbers"));
    return values;
  }

  Vector3 vector(std::string_view key, const Vector3& otherwise) const {
    if (!table_.contains(key)) return otherwise;
    const std::vector<double> values = list(key);
    if (values.size() != 3) refuse(key, "a list of three numbers");
    return {values[0], values[1], values[2]};
  }

 private:
  const toml::node& at(std::string_view key) const {
    const toml::node* node = table_.get(key);
    if (node != nullptr) return *node;
    constexpr std::size_t kTypingErrors = 2;
    for (const auto& [other, value] : table_) {
      if (key.size() > 2 * kTypingErrors && edit_distance(lower_case(other.str()), key) <= kTypingErrors) {
        refuse_key(other.str(), value, key);
      }
    }
    fail("line ", line_of(table_), ": this body has no key '", key, "'");
  }

  double real(const toml::node& node, std::string_view key, const char* expected) const {
    if (const auto* whole = node.as_integer()) return static_cast<double>(whole->get());
    if (const auto* number = node.as_floating_point()) return number->get();
    refuse(key, expected);
  }

  [[noreturn]] void refuse(std::string_view key, const char* expected) const {
    fail("line ", line_of(at(key)), ": '", key, "' must be ", expected);
  }

  const toml::table& table_;
};

using Parameters = std::vector<std::vector<double>>;

struct ShapeKind {
  std::string_view name;
  Keys keys;
  bool takes_lists;
  Shape (*make)(const Parameters&);
};

const ShapeKind& shape_kind(const std::string& name, std::size_t line) {
  static const std::vector<ShapeKind> kKinds{
      {"spheroid", {"a", "b"}, false, [](const Parameters& p) { return Shape::spheroid(p[0][0], p[1][0]); }},
      {"peanut", {"amplitude"}, false, [](const Parameters& p) { return Shape::peanut(p[0][0]); }},
      {"capsule",
       {"radius", "length", "sharpness"},
       false,
       [](const Parameters& p) { return Shape::capsule(p[0][0], p[1][0], p[2][0]); }},
      {"series", {"a", "b"}, true, [](const Parameters& p) { return Shape::series(p[0], p[1]); }}};
  const auto found = std::ranges::find(kKinds, lower_case(trimmed(name)), &ShapeKind::name);
  if (found == kKinds.end()) {
    fail("line ", line, ": unknown shape ", excerpt(name),
         "; the shapes are spheroid, peanut, capsule and series");
  }
  return *found;
}

using Surfaces =
    std::map<std::tuple<std::string_view, std::string, std::int64_t, std::int64_t, std::int64_t>, Surface>;

void add_body(const toml::table& table, Surfaces& surfaces, Scene& scene) {
  const BodyEntry body(table);
  Keys keys{"shape", "polar_nodes", "azimuthal_nodes", "patches", "center", "axis"};
  const ShapeKind& kind = shape_kind(body.text("shape"), line_of(table));
  keys.insert(keys.end(), kind.keys.begin(), kind.keys.end());
  refuse_unknown_keys(table, keys);

  Parameters parameters;
  std::string bits;  // the parameters as a key that NaN cannot disorder
  for (const std::string_view key : kind.keys) {
    const auto& values =
        parameters.emplace_back(kind.takes_lists ? body.list(key) : std::vector{body.real(key)});
    bits += std::to_string(values.size()) + ":" +
            std::string(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double));
  }
  const Grid grid{body.count("polar_nodes"), body.count("azimuthal_nodes"),
                  table.contains("patches") ? body.count("patches") : 1};
  const Placement placement{body.vector("center", Placement().center), body.vector("axis", Placement().axis)};
  try {
    const Surfaces::key_type key{kind.name, bits, grid.polar_nodes, grid.azimuthal_nodes, grid.patches};
    if (!surfaces.contains(key)) surfaces.emplace(key, Surface(kind.make(parameters), grid));
    scene.add(surfaces.at(key), placement);
  } catch (const Error& error) {
    fail("the body at line ", line_of(table), ": ", error.what());
  }
}

toml::table parse_toml(std::string_view text) {
  refuse_past_limits(text);
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    fail("line ", error.source().begin.line, ": ", error.description());
  }
}

}  // namespace

Scene parse_scene(std::string bytes) {
  const toml::table file = parse_toml(decoded_text(std::move(bytes)));
  const std::int64_t version = file.contains("version") ? BodyEntry(file).count("version") : kSceneVersion;
  if (version != kSceneVersion)
    fail("it is of version ", version, ", and this s3q reads version ", kSceneVersion);
  refuse_unknown_keys(file, {"body", "version"});
  const toml::array* bodies = file["body"].as_array();
  if (bodies == nullptr || !bodies->is_array_of_tables())
    fail("it has no bodies; start each with a line [[body]]");
  Scene scene;
  Surfaces surfaces;
  for (const toml::node& body : *bodies) add_body(*body.as_table(), surfaces, scene);
  return scene;
}

Scene read_scene(const Path& path) {
  std::string bytes = read_file(path);
  try {
    return parse_scene(std::move(bytes));
  } catch (const Error& error) {
    fail(path.string(), ": ", error.what());
  }
}

}  // namespace s3q::cli
