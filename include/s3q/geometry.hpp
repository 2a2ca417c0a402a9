#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

namespace s3q {

namespace host {
struct Access;
class Profile;
struct SurfaceGrid;
struct Body;
struct PlanSpec;
}  // namespace host

using Vector3 = std::array<double, 3>;

/// A closed surface of revolution, with ring radius a(θ) sin θ and height b(θ) cos θ for θ in [0, π].
/// Both a and b are positive, and smooth as even functions of period 2π. Copies share their data.
class Shape {
 public:
  /// With semi-axes `a` across the axis and `b` along it.
  static Shape spheroid(double a, double b);
  /// a = b = amplitude + cos 2θ, for an amplitude above 1.
  static Shape peanut(double amplitude);
  /// Ring radius radius · tanh(sharpness · sin θ) / tanh(sharpness), and height (length / 2) cos θ.
  static Shape capsule(double radius, double length, double sharpness);
  /// a = Σ a[j] cos jθ, and likewise b.
  static Shape series(const std::vector<double>& a, const std::vector<double>& b);
  /// Fits cosine series to the functions, which it calls only here, at angles in [0, π].
  static Shape from_functions(const std::function<double(double)>& a, const std::function<double(double)>& b);
  /// The cosine interpolants of samples at equispaced θ, poles included.
  static Shape from_samples(const std::vector<double>& a, const std::vector<double>& b);

  /// The largest ring radius.
  double size() const;

 private:
  friend class Surface;
  explicit Shape(std::shared_ptr<const host::Profile> profile);
  std::shared_ptr<const host::Profile> profile_;
};

struct Grid {
  std::int64_t polar_nodes = 0;      ///< Gauss-Legendre nodes on each patch
  std::int64_t azimuthal_nodes = 0;  ///< equispaced, from φ = 0
  std::int64_t patches = 1;          ///< equal parts of [0, π]
};

/// A shape with its grid. Bodies made from one Surface, or from its copies, share its tables.
class Surface {
 public:
  Surface(const Shape& shape, const Grid& grid);
  std::int64_t node_count() const;

 private:
  friend class Scene;
  std::shared_ptr<const host::SurfaceGrid> grid_;
};

/// A body is turned by the shortest rotation from +z to `axis`; for -z, by a half turn about x.
struct Placement {
  Vector3 center = {0, 0, 0};
  Vector3 axis = {0, 0, 1};  ///< of any length
};

struct Node {
  Vector3 position;
  Vector3 normal;  ///< outward, of unit length
  double weight;   ///< of the plain rule, area element included
  double theta, phi;
  std::int64_t body;
};

class Scene {
 public:
  /// Returns the body's index.
  std::int64_t add(const Surface& surface, const Placement& placement = {});

  std::int64_t body_count() const;
  std::int64_t node_count() const;
  /// By body, then θ rising, then φ rising. Densities follow this order.
  std::vector<Node> nodes() const;

 private:
  friend struct host::PlanSpec;
  std::vector<std::shared_ptr<const host::Body>> bodies_;
  std::int64_t node_count_ = 0;
};

}  // namespace s3q
