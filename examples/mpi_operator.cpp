// An operator whose MPI ranks each own some bodies: mpirun -n 2 mpi_operator. A rank holds the density and
// the result on its own bodies, as a parallel Krylov solver would. It applies the Stokes double layer once.
#include <cmath>
#include <functional>
#include <optional>

#include "examples/mpi_program.hpp"

namespace {

constexpr int kBodies = 6;
constexpr s3q::Grid kGrid{.polar_nodes = 8, .azimuthal_nodes = 6};
constexpr int kNumbersOfBody = 3 * kGrid.polar_nodes * kGrid.azimuthal_nodes;

// A chain. Ranks should own bodies that lie together, as here, so that most others are far from their
// targets.
s3q::Scene bodies(const std::function<bool(int)>& is_wanted) {
  const s3q::Surface surface(s3q::Shape::spheroid(1, 2), kGrid);
  s3q::Scene scene;
  for (int i = 0; i < kBodies; ++i) {
    if (is_wanted(i)) scene.add(surface, {.center = {3.0 * i, 0, 0}, .axis = {0, 1.0 * i, 1}});
  }
  return scene;
}

// A rank's rows are an operator on its own bodies, plus a plan from all the others to its nodes.
class RankOperator {
 public:
  explicit RankOperator(const example::Rank& rank)
      : rank_(rank),
        first_(rank.first(kBodies)),
        end_(rank.end(kBodies)),
        scene_(bodies([&](int i) { return owns(i); })),
        own_(scene_, s3q::Kernel::stokes_double(), kOptions) {
    if (end_ - first_ == kBodies) return;
    others_.emplace(bodies([&](int i) { return !owns(i); }), s3q::Kernel::stokes_double(), kOptions);
    others_->set_targets(positions());
  }

  std::vector<double> positions() const {
    std::vector<double> points;
    for (const s3q::Node& node : scene_.nodes())
      points.insert(points.end(), node.position.begin(), node.position.end());
    return points;
  }

  std::vector<double> apply(const std::vector<double>& density) const {
    std::vector<double> result(density.size());
    own_.apply(density, result);
    if (!others_) return result;
    std::vector<double> foreign = rank_.gather(density, kBodies, kNumbersOfBody);
    foreign.erase(foreign.begin() + std::ptrdiff_t{kNumbersOfBody} * first_,
                  foreign.begin() + std::ptrdiff_t{kNumbersOfBody} * end_);
    std::vector<double> more(result.size());
    others_->evaluate(foreign, more);
    for (std::size_t i = 0; i < more.size(); ++i) result[i] += more[i];
    return result;
  }

 private:
  // Each of the two parts gets half the tolerance.
  static constexpr s3q::Options kOptions{.tolerance = 1e-6 / 2, .side = s3q::Side::kPrincipal};

  bool owns(int body) const { return first_ <= body && body < end_; }

  const example::Rank& rank_;
  int first_, end_;
  s3q::Scene scene_;
  s3q::SurfaceOperator own_;
  std::optional<s3q::Plan> others_;
};

std::vector<double> run(const example::Rank& rank) {
  const RankOperator layer(rank);
  std::vector<double> density = layer.positions();
  for (double& sample : density) sample = std::cos(sample);
  return rank.gather(layer.apply(density), kBodies, kNumbersOfBody);
}

}  // namespace

int main(int argc, char** argv) { example::run_on_ranks(argc, argv, run); }
