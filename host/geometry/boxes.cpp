#include "host/geometry/boxes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace s3q::host {
namespace {

using math::Box;

void add_subtree(std::span<Box> leaves, std::vector<Box>& boxes) {
  Box all = leaves.front();
  for (const Box& leaf : leaves) {
    for (int i = 0; i < 3; ++i) {
      all.lower[i] = std::min(all.lower[i], leaf.lower[i]);
      all.upper[i] = std::max(all.upper[i], leaf.upper[i]);
    }
  }
  const std::size_t index = boxes.size();
  boxes.push_back(all);
  if (leaves.size() > 1) {
    boxes[index].body = -1;
    const int longest =
        std::ranges::max(std::array{0, 1, 2}, {}, [&](int i) { return all.upper[i] - all.lower[i]; });
    std::ranges::stable_sort(leaves, {},
                             [&](const Box& leaf) { return leaf.lower[longest] + leaf.upper[longest]; });
    add_subtree(leaves.first(leaves.size() / 2), boxes);
    add_subtree(leaves.subspan(leaves.size() / 2), boxes);
  }
  boxes[index].after = static_cast<int>(boxes.size());
}

}  // namespace

Box world_box(const math::BodyFrame& frame, const Cylinder& cylinder) {
  const auto [lowest, highest, radius] = cylinder;
  Box box{};
  for (int i = 0; i < 3; ++i) {
    const double along = frame.axes[2][i];
    const double across = radius * std::hypot(frame.axes[0][i], frame.axes[1][i]);
    box.lower[i] =
        frame.centre[i] + (std::min(lowest * along, highest * along) - across) / frame.inverse_unit;
    box.upper[i] =
        frame.centre[i] + (std::max(lowest * along, highest * along) + across) / frame.inverse_unit;
  }
  return box;
}

std::vector<Box> box_hierarchy(std::vector<Box> leaves) {
  std::vector<Box> boxes;
  add_subtree(leaves, boxes);
  return boxes;
}

}  // namespace s3q::host
