#include <algorithm>

#include "host/api/access.hpp"
#include "host/geometry/profile.hpp"
#include "host/support/fail.hpp"

namespace s3q::host {
namespace {

constexpr std::size_t kNumbersOfPoint = 4;
constexpr std::size_t kLeadingMembers = 5;

void append_points(const std::vector<Extended>& points, std::vector<double>& numbers) {
  for (const Extended& point : points)
    numbers.insert(numbers.end(), {point.re.high, point.re.low, point.im.high, point.im.low});
}

std::vector<Extended> points_in(const std::vector<double>& numbers, std::size_t first) {
  require(numbers.size() >= first + 2 * kNumbersOfPoint &&
              numbers.size() <= first + (math::kMaxCurveDegree + 1) * kNumbersOfPoint &&
              std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); }),
          "a stored shape is damaged");
  std::vector<Extended> points;
  for (std::size_t i = first; i + kNumbersOfPoint <= numbers.size(); i += kNumbersOfPoint)
    points.push_back({{numbers[i], numbers[i + 1]}, {numbers[i + 2], numbers[i + 3]}});
  return points;
}

}  // namespace

Access::StoredPieces Access::pieces(const Shape& shape) {
  StoredPieces stored;
  for (const Piece& piece : shape.profile_->definition().pieces) {
    auto& lists = stored.emplace_back(1);
    append_points({piece.start, piece.end}, lists.back());
    for (const Expansion& expansion : piece.expansions) {
      lists.push_back(
          {expansion.first, expansion.last, expansion.centre, expansion.half_width, expansion.error});
      append_points(expansion.terms, lists.back());
    }
  }
  return stored;
}

Shape Access::shape(const StoredPieces& pieces, double deviation) {
  require(!pieces.empty() && std::ranges::all_of(pieces, [](const auto& lists) { return lists.size() > 1; }),
          "a stored shape is damaged");
  ProfileDefinition definition{.pieces = {}, .deviation = deviation};
  for (const auto& lists : pieces) {
    const std::vector<Extended> ends = points_in(lists.front(), 0);
    Piece& piece = definition.pieces.emplace_back(Piece{.start = ends[0], .end = ends[1], .expansions = {}});
    for (const std::vector<double>& list : std::span(lists).subspan(1)) {
      std::vector<Extended> terms = points_in(list, kLeadingMembers);
      piece.expansions.push_back({.first = list[0],
                                  .last = list[1],
                                  .centre = list[2],
                                  .half_width = list[3],
                                  .error = list[4],
                                  .terms = std::move(terms)});
    }
  }
  return Shape(std::make_shared<Profile>(std::move(definition)));
}

}  // namespace s3q::host
