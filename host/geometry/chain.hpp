// Joins pieces into one unbroken curve, from axis to axis or closed into a ring.
#pragma once

#include "host/geometry/piece.hpp"

namespace s3q::host {

struct Chain {
  // Each expansion now starts exactly where the one before it ends. Lengths are in the unit, and heights are
  // counted from the offset.
  std::vector<Piece> pieces;
  bool is_ring = false;
  double unit = 1;           // the power of two nearest the largest ring radius
  double height_offset = 0;  // unless the pieces lie far from their origin
  double size = 0;           // the largest ring radius
  double half_height = 0;
  double extent = 0;  // the largest distance from the origin
};

// Refuses pieces that do not join, and a size or an aspect ratio past its limit.
Chain joined(std::vector<Piece> pieces);

}  // namespace s3q::host
