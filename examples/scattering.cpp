// The plane wave exp(iκx) on a sound-soft unit sphere. The scattered field is D[σ] - iκ S[σ].
#include <s3q/s3q.hpp>
#include <utility>

#include "examples/gmres.hpp"

namespace {

using Complex = std::complex<double>;
constexpr double kWavenumber = 5;
constexpr Complex kCoupling(0, -kWavenumber);

// The spherical Hankel function h_n, by its upward recurrence.
Complex hankel(int n, double x) {
  Complex lower = std::polar(1 / x, x);
  Complex current = Complex(0, -1) * lower;
  for (int k = 0; k < n; ++k) lower = std::exchange(current, (2 * k + 1) / x * current - lower);
  return current;
}

// The same recurrence would be unstable for j_n, so that takes its power series.
double bessel(int n, double x) {
  constexpr int kTerms = 30;
  double term = 1;
  for (int k = 1; k <= n; ++k) term *= x / (2 * k + 1);
  double sum = term;
  for (int k = 1; k < kTerms; ++k) sum += term *= -x * x / (2 * k * (2 * n + 2 * k + 1));
  return sum;
}

Complex partial_waves(double radius, double cosine) {
  constexpr int kTerms = 40;
  Complex sum = 0;
  double lower = 0;
  double legendre = 1;
  for (int n = 0; n < kTerms; ++n) {
    sum -= (2.0 * n + 1) * std::pow(Complex(0, 1), n) * bessel(n, kWavenumber) / hankel(n, kWavenumber) *
           hankel(n, kWavenumber * radius) * legendre;
    lower = std::exchange(legendre, ((2 * n + 1) * cosine * legendre - n * lower) / (n + 1));
  }
  return sum;
}

}  // namespace

int main() {
  s3q::Scene scene;
  scene.add(s3q::Surface(s3q::Shape::spheroid(1, 1), {.polar_nodes = 44, .azimuthal_nodes = 44}));
  const s3q::Kernel single = s3q::Kernel::helmholtz_single(kWavenumber);
  const s3q::Kernel dipole = s3q::Kernel::helmholtz_double(kWavenumber);
  const s3q::Options options{.tolerance = 1e-11, .side = s3q::Side::kExterior};

  const s3q::SurfaceOperator on_single(scene, single, options);
  const s3q::SurfaceOperator on_dipole(scene, dipole, options);
  const auto combined = [&](std::span<const Complex> in, std::span<Complex> out) {
    std::vector<Complex> part(in.size());
    on_dipole.apply(in, out);
    on_single.apply(in, part);
    for (std::size_t i = 0; i < part.size(); ++i) out[i] += kCoupling * part[i];
  };
  std::vector<Complex> boundary;
  for (const s3q::Node& node : scene.nodes())
    boundary.push_back(-std::polar(1.0, kWavenumber * node.position[0]));
  const std::vector<Complex> density = example::solve<Complex>(combined, boundary, 1e-11);

  constexpr double kRadius = 1 + 1e-6;
  const auto field = [&](const s3q::Kernel& kernel, const s3q::Vector3& direction) {
    s3q::Plan plan(scene, kernel, options);
    plan.set_targets(s3q::Vector3{kRadius * direction[0], kRadius * direction[1], kRadius * direction[2]});
    Complex value;
    plan.evaluate(density, {&value, 1});
    return value;
  };
  bool holds = true;
  for (const s3q::Vector3& direction : {s3q::Vector3{1, 0, 0}, {-0.48, 0.6, 0.64}, {0, 0, 1}}) {
    const Complex found = field(dipole, direction) + kCoupling * field(single, direction);
    holds &= example::check("scattered field", found, partial_waves(kRadius, direction[0]), 1e-8);
  }
  return holds ? 0 : 1;
}
