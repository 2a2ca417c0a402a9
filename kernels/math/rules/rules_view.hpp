// The flat arrays that describe the quadrature rules and a density to a back end. Lengths are in each
// surface's own unit, a power of two near its size.
#pragma once

#include "kernels/math/panels/panel.hpp"
#include "kernels/math/panels/polar_swap.hpp"
#include "kernels/math/pde/traits.hpp"

namespace s3q::math {

// A ring of the far rule. The normal and the speed carry the weights in both angles.
struct FarRing {
  double radius, height, normal_r, normal_z, speed, weight;
};

// The plain rule serves a patch for every target outside its discs.
struct PatchRecord {
  Disc bound;  // holds all the discs
  int first_disc, disc_count;
  int first_ring, ring_count;
  unsigned route;  // plain or upsampled
};

// A ring's density is summed at this many azimuths at once.
constexpr int kSampleBlock = 4;

// A patch's density is a Chebyshev series in its polar variable. Each term is a row of azimuthal
// modes, as [mode][channel][re, im].
struct SurfaceRecord {
  int first_patch, patch_count;
  int far_azimuths, first_far_azimuth;
  int sampled_azimuths;  // on a refined ring; 0 where the density's modes alone serve
  int first_harmonic;    // exp(ikψ_j) among the azimuths, as [block of j][k][j in the block]
  int harmonic_rows;     // how many k
  int terms, last_density_mode, row_length;
  int integral_columns;  // padded
  int last_mode;         // of the numerator, which for a wave kernel has more than the density
  int first_choice;      // of kRatioBins
  int first_seed, seed_count;
  double across, along;  // the semi-axes, if there are no seeds
  Wavenumber wavenumber;
  SwapLimits swap_limits;
  double longest_graded_interval;  // of ψ
  double largest_magnitude;        // of a pair's terms, past which roundoff may pass the tolerance
};

// False also for the NaN that a failed root leaves.
S3Q_INLINE bool is_reliable(const SurfaceRecord& surface, double magnitude) {
  return magnitude <= surface.largest_magnitude;
}

struct BodyFrame {
  double centre[3];
  double axes[3][3];  // the body's x, y and z in the world
  double inverse_unit;
};

struct BodyRecord {
  BodyFrame frame;
  int surface;
  double coordinate_bound;   // Body::coordinate_bound
  double output_scale;       // from a stage's sum to the result, for a density whose largest sample is 1
  std::int64_t far_samples;  // where its samples start, as [ring][azimuth][channel]
  std::int64_t series;       // where its rows start, as [patch][term]
  std::int64_t first_patch;  // among the patches of all bodies
  std::int64_t first_node, node_count;  // in the scene
};

// A node of the hierarchy of boxes around the bodies' near zones, in depth-first order.
struct Box {
  double lower[3], upper[3];
  int after;  // the first node outside this one's subtree
  int body;   // -1 above the leaves
};

// The samples and the series have been divided by `largest`.
struct DensityView {
  const double* far_samples;
  const double* series;
  double largest;
};

struct RulesView {
  const BodyRecord* bodies;
  const SurfaceRecord* surfaces;
  const PatchRecord* patches;
  const Disc* discs;
  const FarRing* far_rings;
  const Complex<double>* azimuths;
  const Complex<double>* unturned;  // the phases for modes that are already in the target's frame
  const RootSeed* seeds;
  const ModeChoice* choices;
  const ModeStep* steps;
  const Box* boxes;

  const PanelRule* rule;
  int body_count, box_count;
  DensityView density;

  S3Q_INLINE const SurfaceRecord& surface_of(int body) const { return surfaces[bodies[body].surface]; }
  S3Q_INLINE double output_scale(const BodyRecord& body) const { return body.output_scale * density.largest; }
};

}  // namespace s3q::math
