#include "host/rules/quadrature_rules.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "host/accuracy/azimuthal_predictors.hpp"
#include "host/geometry/boxes.hpp"
#include "host/numerics/fft.hpp"
#include "kernels/math/rules/panel_density.hpp"
#include "kernels/math/rules/ring_mode_integrals.hpp"

namespace s3q::host {
namespace {

using math::kEpsilon;

int rounded_up(int count, int block) { return (count + block - 1) / block * block; }

// Returns where the items start.
template <class T>
int append(std::vector<T>& table, const std::vector<T>& items) {
  const auto first = static_cast<int>(table.size());
  table.insert(table.end(), items.begin(), items.end());
  return first;
}

std::vector<math::Complex<double>> harmonics(const math::SurfaceRecord& table) {
  const int count = table.sampled_azimuths;
  const auto phases = equispaced_phases(count);
  std::vector<math::Complex<double>> blocks;
  for (int first = 0; 2 * first <= count; first += math::kSampleBlock) {
    for (int k = 0; k < table.harmonic_rows; ++k) {
      for (int j = first; j < first + math::kSampleBlock; ++j) blocks.push_back(phases[k * j % count]);
    }
  }
  return blocks;
}

}  // namespace

QuadratureRules::QuadratureRules(const PlanSpec& plan, std::span<const double> samples,
                                 const RuleRequest& what_for)
    : spec(plan), purpose(what_for), rule{plan.rule} {
  const int channels = spec.traits.density_channels();
  const auto length = static_cast<std::size_t>(spec.node_count() * channels);
  for (std::size_t first = 0; first < samples.size(); first += length)
    densities.push_back(checked_density(samples.subspan(first, length), channels));
  if (samples.empty()) densities.push_back({samples, 1});
  for (const auto& members : by_surface(spec.bodies)) add_surface(members);
  use_density(0);
  const int last_start = std::ranges::max(choices, {}, &math::ModeChoice::backward_start).backward_start;
  steps = mode_steps(std::max(last_start, largest(&math::SurfaceRecord::last_mode) + 1));
  unturned.resize(largest(&math::SurfaceRecord::last_mode) + 1);
  math::fill_phases({1, 0}, static_cast<int>(unturned.size()) - 1, unturned.data());
  order_bodies_by_box();
}

void QuadratureRules::use_density(std::size_t index) {
  density_in_use_ = index;
  for (std::size_t i = 0; i < surfaces.size(); ++i) {
    const ErrorBudget& errors = models[i].errors;
    surfaces[i].output_scale =
        spec.output_scale(*errors.profile) * errors.input_scale * densities[index].largest;
  }
}

FarRule QuadratureRules::far_rule_for(const SurfaceRules& model) const {
  const SurfaceGrid& grid = *model.grid;
  if (purpose.far_field == RuleRequest::FarField::kNone) return no_far_rule(grid);
  if (purpose.far_field == RuleRequest::FarField::kForDensities) return far_rule(model.errors, grid);
  return far_rule(for_any_density(model.errors, grid), grid);
}

void QuadratureRules::add_surface(const std::vector<const Body*>& members) {
  const SurfaceGrid& grid = *members.front()->surface;
  SurfaceRules model{&grid, error_budget(spec, *grid.profile), {}, math::kHuge};
  std::optional<SurfaceDensity> analysed;
  if (densities.front().samples.empty()) {
    model.errors = for_any_density(model.errors, grid);
  } else {
    analysed.emplace(densities, members, model.errors);
  }
  model.far = far_rule_for(model);
  const math::SurfaceRecord table = surface_table(model);
  if (spec.traits.wave != math::Wave::kNone) {
    const double decay = trapezoidal_decay_limit(model.errors, table.sampled_azimuths);
    if (decay > 0) model.trapezoidal_ratio = ratio_of_decay(decay);
  }

  std::int64_t first_sample = std::ssize(densities.front().far_samples);
  std::int64_t first_row = std::ssize(densities.front().series);
  for (const Body* body : members) {
    bodies.push_back({body->frame, static_cast<int>(surfaces.size()), body->coordinate_bound(), first_sample,
                      first_row, 0, body->first_node, purpose.skips_own_nodes ? grid.node_count() : 0});
    first_sample += model.far.ring_count() * model.far.azimuths * spec.traits.inputs;
    first_row += std::int64_t{grid.patches} * table.terms * table.row_length;
  }
  if (analysed) analysed->append_series(table);
  if (analysed && purpose.far_field == RuleRequest::FarField::kForDensities)
    analysed->append_far_samples(model.far);
  add_patches(model.far);
  surfaces.push_back(table);
  models.push_back(std::move(model));
}

math::SurfaceRecord QuadratureRules::surface_table(const SurfaceRules& model) {
  constexpr double kRoundings = 2;  // of each term, in the estimate of cancellation
  const ErrorBudget& errors = model.errors;
  const Profile& profile = *errors.profile;
  const math::KernelTraits& traits = spec.traits;
  math::SurfaceRecord table{};
  table.first_patch = static_cast<int>(patches.size());
  table.patch_count = model.grid->patches;
  table.far_azimuths = model.far.azimuths;
  table.first_far_azimuth = append(azimuths, equispaced_phases(model.far.azimuths));
  table.terms = static_cast<int>(errors.polar.size());
  table.last_density_mode = static_cast<int>(errors.azimuthal.size()) - 1;
  table.last_mode = static_cast<int>(errors.numerator.size()) - 1;
  table.sampled_azimuths = spec.samples_numerators() ? fast_length(2 * table.last_mode + 2) : 0;
  table.harmonic_rows = std::max(purpose.responds ? table.last_mode : table.last_density_mode, 1) + 1;
  if (table.sampled_azimuths > 0) table.first_harmonic = append(azimuths, harmonics(table));
  const int modes = table.last_density_mode + 1;
  table.row_length = rounded_up(2 * traits.inputs * modes, math::kColumnBlock);
  table.integral_columns = rounded_up(
      math::integral_components(traits.inputs, traits.outputs, traits.parts()) * modes, math::kIntegralBlock);
  table.first_choice = append(choices, mode_choices(errors));
  table.first_seed = append(seeds, profile.seeds());
  table.seed_count = static_cast<int>(profile.seeds().size());
  table.across = profile.across();
  table.along = profile.along();
  table.wavenumber = errors.wavenumber;
  table.polar_forward_radius = std::pow(errors.roundoff / kEpsilon, 1.0 / spec.rule.order);
  table.largest_magnitude = errors.tolerance / (kRoundings * kEpsilon * spec.traits.factor);
  return table;
}

void QuadratureRules::add_patches(const FarRule& far) {
  for (const FarPatch& patch : far.patches) {
    patches.push_back({enclosing(patch.discs), append(discs, patch.discs),
                       static_cast<int>(patch.discs.size()), append(far_rings, patch.rings),
                       static_cast<int>(patch.rings.size()),
                       patch.upsampled ? math::kUpsampledRoute : math::kPlainRoute});
  }
}

// A search of the boxes then meets the bodies in the order in which the far rule runs over them.
void QuadratureRules::order_bodies_by_box() {
  struct Cylinder {
    double lowest = math::kHuge, highest = -math::kHuge, radius = 0;
  };
  std::vector<Cylinder> zones;
  for (const math::SurfaceRecord& surface : surfaces) {
    Cylinder& zone = zones.emplace_back();
    for (const math::PatchRecord& patch :
         std::span(patches).subspan(surface.first_patch, surface.patch_count)) {
      for (const math::Disc& disc : std::span(discs).subspan(patch.first_disc, patch.disc_count)) {
        const double radius = std::sqrt(disc.radius_squared);
        zone = {std::min(zone.lowest, disc.centre.re - radius),
                std::max(zone.highest, disc.centre.re + radius),
                std::max(zone.radius, disc.centre.im + radius)};
      }
    }
  }
  std::vector<math::Box> leaves;
  for (const math::BodyRecord& body : bodies) {
    const Cylinder& zone = zones[body.surface];
    leaves.push_back(world_box(body.frame, zone.lowest, zone.highest, zone.radius));
    leaves.back().body = static_cast<int>(leaves.size()) - 1;
  }
  boxes = box_hierarchy(std::move(leaves));
  std::vector<math::BodyRecord> ordered;
  for (math::Box& box : boxes) {
    if (box.body < 0) continue;
    ordered.push_back(bodies[box.body]);
    ordered.back().first_patch = patch_count;
    patch_count += surfaces[ordered.back().surface].patch_count;
    box.body = static_cast<int>(ordered.size()) - 1;
  }
  bodies = std::move(ordered);
}

math::RulesView QuadratureRules::view() const {
  math::RulesView view{};
  for_each_table([&](auto member, const auto& table) { view.*member = table.data(); });
  view.body_count = static_cast<int>(bodies.size());
  view.box_count = static_cast<int>(boxes.size());
  return view;
}

std::vector<int> QuadratureRules::places_of_bodies() const {
  std::vector<int> places(bodies.size());
  std::iota(places.begin(), places.end(), 0);
  std::ranges::sort(places, {}, [&](int place) { return bodies[place].first_node; });
  return places;
}

std::size_t QuadratureRules::row_numbers() const {
  return static_cast<std::size_t>(largest(&math::SurfaceRecord::row_length)) * spec.rule.order;
}

// It also holds the numerator's transform, or the mode integrals of a wave's static kernel.
std::size_t QuadratureRules::numerator_numbers() const {
  if (!spec.samples_numerators()) return 0;
  const int channels =
      purpose.responds ? std::max(spec.traits.inputs, spec.traits.outputs) : spec.traits.inputs;
  return static_cast<std::size_t>(largest(&math::SurfaceRecord::sampled_azimuths) + 2) * channels *
         spec.rule.order;
}

std::size_t QuadratureRules::integral_numbers() const {
  return static_cast<std::size_t>(largest(&math::SurfaceRecord::integral_columns)) * spec.rule.order;
}

std::size_t QuadratureRules::moment_numbers() const {
  std::size_t most = 0;
  for (const math::SurfaceRecord& surface : surfaces)
    most = std::max(most, static_cast<std::size_t>(surface.terms) * surface.integral_columns);
  return most;
}

int QuadratureRules::largest(int math::SurfaceRecord::*field) const {
  return std::ranges::max(surfaces, {}, field).*field;
}

}  // namespace s3q::host
