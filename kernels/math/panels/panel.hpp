// A panel of the polar tree, and the target that it is integrated for.
#pragma once

#include "kernels/math/panels/roots.hpp"
#include "kernels/math/rings/ring.hpp"

namespace s3q::math {

constexpr int kMaxPanelOrder = 32;

// The Gauss-Legendre rule on each interval of the graded rule, by its positive half.
struct GradedRule {
  static constexpr int kPairs = 8;
  double node[kPairs], weight[kPairs];
};

// The Gauss-Legendre rule of every panel.
struct alignas(64) PanelRule {
  double node[kMaxPanelOrder];
  double legendre[kMaxPanelOrder][kMaxPanelOrder];  // [degree][node]
  GradedRule graded;
  int order;
};

// The nodes are held as offsets from the centre, and the centre and the edges to twice the working
// precision, so a ring's distance from a target is accurate however small the panel is.
struct alignas(64) PanelGeometry {
  double dr[kMaxPanelOrder], dz[kMaxPanelOrder];
  double normal_r[kMaxPanelOrder], normal_z[kMaxPanelOrder], speed[kMaxPanelOrder];  // times the weight
  double weight[kMaxPanelOrder];
  PrecisePoint start, centre, end;
  double theta, half_angle;
  double patch_centre, patch_half_width;  // where it lies in its patch's [-1, 1]
  LocalCurve curve;
};

// A target in a body's frame.
template <class T>
struct Cylindrical {
  Complex<T> meridian;  // z + iρ
  Complex<T> phase;     // exp(iα)
};

// A target and a patch that the plain rule does not serve.
struct NearPair {
  Cylindrical<double> target;
  PolarRoot<double> root;
  std::int64_t index;  // of the target, among all
  int body, patch;
};

struct NearTarget {
  PrecisePoint meridian;
  Complex<double> phase;
  Complex<double> root;
};

template <class T>
S3Q_INLINE Ring<T> ring_at(const PanelGeometry& panel, int node, const NearTarget& target) {
  const Point offset = difference(panel.centre, target.meridian);
  const T dr = load<T>(panel.dr + node);
  return {dr + panel.centre.high.im,
          T(target.meridian.high.im),
          dr + offset.im,
          load<T>(panel.dz + node) + offset.re,
          load<T>(panel.normal_r + node),
          load<T>(panel.normal_z + node),
          load<T>(panel.speed + node),
          load<T>(panel.weight + node)};
}

enum class PolarRule : std::uint8_t { kGauss, kSwap };

enum class AzimuthalRule : std::uint8_t {
  kCachedModes,  // singularity swap on the density's own modes
  kTransformed,  // singularity swap on the FFT of a sampled numerator
  kTrapezoidal,
  kGraded,
};

// What integrates a panel's rings. Each back end has a table of these stages for every kernel.
enum RingStage { kGaussStage, kSwapStage, kTrapezoidalStage, kGradedStage, kRingStageCount };

// The sampled rules need the whole kernel at the nodes, so they only come with Gauss-Legendre.
S3Q_INLINE RingStage ring_stage(PolarRule polar, AzimuthalRule azimuthal) {
  if (azimuthal == AzimuthalRule::kTrapezoidal) return kTrapezoidalStage;
  if (azimuthal == AzimuthalRule::kGraded) return kGradedStage;
  return polar == PolarRule::kSwap ? kSwapStage : kGaussStage;
}

// The bits of a target's routes, in the order of s3q::Route.
enum RouteBit : unsigned {
  kPlainRoute = 1U << 0U,
  kUpsampledRoute = 1U << 1U,
  kClosedFormRootRoute = 1U << 2U,
  kNewtonRootRoute = 1U << 3U,
  kPolarGaussRoute = 1U << 4U,
  kPolarForwardRoute = 1U << 5U,
  kPolarBackwardRoute = 1U << 6U,
  kAzimuthalForwardRoute = 1U << 7U,
  kAzimuthalBackwardRoute = 1U << 8U,
  kTrapezoidalRoute = 1U << 9U,
  kGradedRoute = 1U << 10U,
  kCachedModesRoute = 1U << 11U,
  kNodeFftRoute = 1U << 12U,
  kFallbackRoute = 1U << 13U,
  kTabulatedRoute = 1U << 14U,
  kExpandedRoute = 1U << 15U,
};
constexpr int kRouteCount = 16;

// The routes that the choice of rules settles. The recurrences add their directions.
S3Q_INLINE unsigned routes_of(PolarRule polar, AzimuthalRule azimuthal) {
  const unsigned ring = azimuthal == AzimuthalRule::kCachedModes   ? kCachedModesRoute
                        : azimuthal == AzimuthalRule::kTransformed ? kNodeFftRoute
                        : azimuthal == AzimuthalRule::kTrapezoidal ? kTrapezoidalRoute
                                                                   : kGradedRoute;
  return polar == PolarRule::kGauss ? ring | kPolarGaussRoute : ring;
}

}  // namespace s3q::math
