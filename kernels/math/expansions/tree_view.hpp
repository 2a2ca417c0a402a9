// The tree of bodies, as the back ends read it. docs/method.md describes the method. Lengths are the world's.
#pragma once

#include "kernels/math/expansions/translation.hpp"
#include "kernels/math/rules/ring_mode_integrals.hpp"

namespace s3q::math {

// A Gauss-Legendre node in cos θ, on the meridian of a sphere.
struct SphereNode {
  double cosine, sine, weight;
};

constexpr int kDistanceBins = 64;

// The sphere around each body of a group. Its potential is sampled there, and expanded for all that lies
// outside.
struct SphereRecord {
  int order;                 // of a body's own expansion, and the number of nodes; 0 if there is none
  int modes, sampled_modes;  // of that expansion, and of the potential in cylindrical components
  int terms, row_length;     // of a body's series, over all its patches
  double radius;             // in the surface's unit
  const SphereNode* nodes;
  const double* factors;  // [degree][part]: from the samples' integral against P_nm to c_nm
  const double* map;      // [mode][component][term][node]: from the series to the potential at the nodes
  // The order that a target needs, by the sphere's radius over its distance.
  std::uint8_t order_at[kDistanceBins];
};

struct SourceRecord {
  BodyFrame frame;
  int sphere;
  double scale;         // of its expansions
  double hole_squared;  // a target nearer than this to the centre is not served by them
  double output_scale;  // as in BodyRecord
  std::int64_t series;  // likewise
  std::int64_t own;     // where its expansion in its own frame starts, as [channel][m][n][re, im]
};

// Its coefficients lie as [channel][coefficient_count(order)], in the world's frame. The first ones are the
// bodies'.
struct Expansion {
  double centre[3];
  double scale;
  std::int64_t first;
  int order;
};

// Those to one expansion are neighbours in their list.
struct Translation {
  int from, to;
  std::uint8_t from_order, to_order;
};

// Some targets that lie close together.
struct TargetLeaf {
  int first, count;  // among the sorted targets
  int expansion;
  int neighbour_count;  // the bodies whose own expansions they sum
  std::int64_t first_neighbour;
};

struct TreeView {
  HarmonicsView harmonics;
  const ModeProductList* products;
  const SphereRecord* spheres;
  const SourceRecord* sources;
  const Expansion* expansions;
  const TargetLeaf* leaves;
  const int* neighbours;
  const double* coordinates;  // [sorted target][axis]
  const int* targets;         // the caller's index of each sorted target
  std::int64_t target_count;
  int channels, sampled_channels;  // see expanded_channels and sampled_channels
  bool differentiates;             // whether the result is their gradient
  Wavenumber wavenumber;

  // Of one density.
  const double* series;
  double largest;
  double *own, *coefficients;
  double* result;
};

S3Q_INLINE ShiftGeometry<double> geometry_of(const TreeView& tree, const Translation& translation) {
  const Expansion& from = tree.expansions[translation.from];
  const Expansion& to = tree.expansions[translation.to];
  return {{to.centre[0] - from.centre[0], to.centre[1] - from.centre[1], to.centre[2] - from.centre[2]},
          from.scale,
          to.scale};
}

// Writes one channel of what is translated, `Stride` apart, with zeros up to an order. About the new centre,
// a Stokes velocity's h has gained the offset times q.
template <int Stride>
S3Q_INLINE void load_channel(const TreeView& tree, const Translation& translation, int channel, int order,
                             Scratch<double, Stride> to) {
  const Expansion& from = tree.expansions[translation.from];
  const std::int64_t stride = coefficient_count(from.order);
  const double* given = tree.coefficients + from.first + channel * stride;
  const int count = coefficient_count(translation.from_order);
  if (tree.channels == kStokesChannels && channel != kPressureChannel) {
    const double offset = tree.expansions[translation.to].centre[channel] - from.centre[channel];
    const double* pressure = tree.coefficients + from.first + kPressureChannel * stride;
    for (int i = 0; i < count; ++i) to.set(i, given[i] + offset * pressure[i]);
  } else {
    for (int i = 0; i < count; ++i) to.set(i, given[i]);
  }
  for (int i = count; i < coefficient_count(order); ++i) to.set(i, 0.0);
}

}  // namespace s3q::math
