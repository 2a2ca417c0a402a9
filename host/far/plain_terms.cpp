#include "host/far/plain_terms.hpp"

#include "host/support/system.hpp"

namespace s3q::host {
namespace {

enum Column { kPosition = 0, kNormal = 3, kWeight = 6, kZero, kStrength };

// The largest distance of a source from the origin, to which a fast multipole code rounds their coordinates.
double coordinate_bound(const Bodies& bodies) {
  double bound = 0;
  for (const auto& body : bodies) bound = std::max(bound, body->coordinate_bound() * body->unit);
  return bound;
}

}  // namespace

PlainTerms::PlainTerms(const QuadratureRules& rules, std::span<const double> targets,
                       std::span<const double> density)
    : rules_(rules),
      stages_(cpu_stages().modes[rules.spec.kernel]),
      targets_(targets),
      sources_(rules),
      columns_(Matrix::Zero(std::ssize(sources_.nodes()) + cpu::kMaxPackWidth,
                            kStrength + rules.spec.traits.inputs)),
      sensitivities_(targets.size() / 3) {
  const Matrix values = density.empty() ? Matrix() : sources_.interpolate(density);
  for (Index i = 0; i < std::ssize(sources_.nodes()); ++i) {
    const Node& node = sources_.nodes()[i];
    for (int c = 0; c < 3; ++c) {
      columns_(i, kPosition + c) = node.position[c];
      columns_(i, kNormal + c) = node.normal[c];
    }
    columns_(i, kWeight) = node.weight * math::square(rules.spec.bodies[node.body]->frame.inverse_unit);
    for (Index c = 0; c < values.rows(); ++c)
      columns_(i, kStrength + c) = columns_(i, kWeight) * values(c, i);
  }
}

// A last column takes the sensitivities.
Matrix PlainTerms::room_for(const math::NearPair& pair, Index columns) const {
  return {sources_.of_patch(pair.body, pair.patch).count + cpu::kMaxPackWidth, columns + 1};
}

double PlainTerms::compute(const math::NearPair& pair,
                           const std::array<const double*, math::kMaxChannels>& strengths, Matrix& terms,
                           Index first_column) const {
  const FarSources::Range range = sources_.of_patch(pair.body, pair.patch);
  const math::KernelTraits& traits = rules_.spec.traits;
  const Body& body = *rules_.placed[pair.body];
  cpu::WorldTask task{};
  for (int c = 0; c < 3; ++c) {
    task.position[c] = &columns_(range.first, kPosition + c);
    task.normal[c] = &columns_(range.first, kNormal + c);
  }
  task.weight = &columns_(range.first, kWeight);
  for (int c = 0; c < traits.inputs; ++c) task.strength[c] = strengths[c] + range.first;
  task.target = &targets_[3 * pair.index];
  task.inverse_unit = body.frame.inverse_unit;
  task.wavenumber = rules_.spec.wavenumber * body.unit;
  task.count = static_cast<int>(range.count);
  for (int c = 0; c < traits.outputs; ++c) task.term[c] = terms.col(first_column + c).data();
  task.sensitivity = terms.col(terms.cols() - 1).data();
  stages_.world_terms(task);
  return terms.col(terms.cols() - 1).head(range.count).sum() / (body.unit * rules_.spec.tolerance_on(body));
}

Matrix PlainTerms::weights(const math::NearPair& pair) {
  const math::KernelTraits& traits = rules_.spec.traits;
  const int inputs = traits.inputs / traits.parts();
  Matrix terms = room_for(pair, Index{inputs} * traits.outputs);
  double sensitivity = 0;
  for (int input = 0; input < inputs; ++input) {
    std::array<const double*, math::kMaxChannels> strengths{};
    for (int c = 0; c < traits.inputs; ++c) strengths[c] = columns_.col(c == input ? kWeight : kZero).data();
    sensitivity = compute(pair, strengths, terms, Index{input} * traits.outputs);
  }
  sensitivities_[pair.index] += sensitivity;
  Matrix at_nodes =
      sources_.to_nodes(rules_.bodies[pair.body].surface, pair.patch,
                        terms.topLeftCorner(terms.rows() - cpu::kMaxPackWidth, terms.cols() - 1));
  at_nodes *= rules_.bodies[pair.body].output_scale;
  return at_nodes;
}

math::Value PlainTerms::sum(const math::NearPair& pair) {
  const math::KernelTraits& traits = rules_.spec.traits;
  std::array<const double*, math::kMaxChannels> strengths{};
  for (int c = 0; c < traits.inputs; ++c) strengths[c] = columns_.col(kStrength + c).data();
  Matrix terms = room_for(pair, traits.outputs);
  sensitivities_[pair.index] += compute(pair, strengths, terms, 0);
  math::Value total{};
  for (int c = 0; c < traits.outputs; ++c)
    total[c] = terms.col(c).head(terms.rows() - cpu::kMaxPackWidth).sum();
  return total * rules_.bodies[pair.body].output_scale;
}

std::vector<std::int64_t> PlainTerms::unreliable_targets() const {
  // Of the coordinates, in a term's error over the promise. An FMM builds Stokes from harmonic functions
  // times coordinates, which cancel.
  constexpr double kScalarRoundings = 2;
  constexpr double kStokesRoundings = 32;
  const double shift =
      math::kEpsilon * coordinate_bound(rules_.spec.bodies) *
      (rules_.spec.traits.inputs == math::kVectorChannels ? kStokesRoundings : kScalarRoundings);
  std::vector<std::int64_t> targets;
  for (std::int64_t i = 0; i < std::ssize(sensitivities_); ++i) {
    if (!(sensitivities_[i] * shift <= 1)) targets.push_back(i);
  }
  return targets;
}

}  // namespace s3q::host
