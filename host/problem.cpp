#include "host/problem.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "host/azimuthal_predictors.hpp"
#include "host/boxes.hpp"
#include "kernels/cpu/fft.hpp"
#include "kernels/math/panel_density.hpp"

namespace s3q::host {
namespace {

using math::kEpsilon;

// Returns where the items start.
template <class T>
int append(std::vector<T>& table, const std::vector<T>& items) {
  const auto first = static_cast<int>(table.size());
  table.insert(table.end(), items.begin(), items.end());
  return first;
}

std::vector<std::vector<const Body*>> by_surface(const Bodies& bodies) {
  std::vector<std::vector<const Body*>> groups;
  std::unordered_map<const SurfaceGrid*, std::size_t> group_of;
  for (const auto& body : bodies) {
    const auto [entry, is_new] = group_of.try_emplace(body->surface.get(), groups.size());
    if (is_new) groups.emplace_back();
    groups[entry->second].push_back(body.get());
  }
  return groups;
}

std::vector<math::Complex<double>> harmonics(const math::SurfaceTable& table) {
  const int count = table.sampled_azimuths;
  const auto phases = equispaced_phases(count);
  std::vector<math::Complex<double>> blocks;
  for (int first = 0; 2 * first <= count; first += math::kSampleBlock) {
    for (int k = 0; k < table.harmonic_rows(); ++k) {
      for (int j = first; j < first + math::kSampleBlock; ++j) blocks.push_back(phases[k * j % count]);
    }
  }
  return blocks;
}

double contact_distance(const Body& body) {
  constexpr double kRoundings = 16;
  const double* centre = body.frame.centre;
  return kRoundings * kEpsilon *
         (std::hypot(centre[0], centre[1], centre[2]) * body.frame.inverse_unit +
          body.surface->profile->extent());
}

}  // namespace

Problem::Problem(const Setup& plan, std::span<const double> samples) : setup(plan), rule{plan.rule} {
  const Density density = checked_density(samples, setup.traits.channels);
  double largest_size = 0;
  for (const auto& body : setup.bodies) {
    largest_size = std::max(largest_size, body->surface->profile->size() * body->surface->profile->unit());
  }
  for (const auto& members : by_surface(setup.bodies)) add_surface(density, members, largest_size);
  const int last_start = std::ranges::max(choices, {}, &math::ModeChoice::backward_start).backward_start;
  steps = mode_steps(std::max(last_start, largest(&math::SurfaceTable::last_mode) + 1));
  unturned.resize(largest(&math::SurfaceTable::last_mode) + 1);
  math::fill_phases({1, 0}, static_cast<int>(unturned.size()) - 1, unturned.data());
  order_bodies_by_box();
}

void Problem::add_surface(const Density& density, const std::vector<const Body*>& members,
                          double largest_size) {
  const SurfaceGrid& grid = *members.front()->surface;
  SurfaceModel model{&grid, error_model(setup, *grid.profile, largest_size), math::kHuge};
  const SurfaceDensity analysed(density, members, model.errors);
  const FarRule far = far_rule(model.errors, grid);
  math::SurfaceTable table = surface_table(model, far);
  table.output_scale =
      setup.traits.factor * density.largest * (setup.traits.length_power == 1 ? grid.profile->unit() : 1.0);
  if (setup.traits.wave != math::Wave::kNone) {
    const double decay = trapezoidal_decay_limit(model.errors, table.sampled_azimuths);
    if (decay > 0) model.trapezoidal_ratio = ratio_of_decay(decay);
  }

  const std::int64_t first_sample = std::ssize(far_density);
  const std::int64_t first_row = std::ssize(series);
  analysed.append_far_samples(far, far_density);
  analysed.append_series(table, series);
  const std::int64_t count = std::ssize(members);
  for (std::int64_t i = 0; i < count; ++i) {
    bodies.push_back({members[i]->frame, static_cast<int>(surfaces.size()), contact_distance(*members[i]),
                      first_sample + i * ((std::ssize(far_density) - first_sample) / count),
                      first_row + i * ((std::ssize(series) - first_row) / count), 0});
  }
  add_patches(far);
  surfaces.push_back(table);
  models.push_back(std::move(model));
}

math::SurfaceTable Problem::surface_table(const SurfaceModel& model, const FarRule& far) {
  constexpr double kRoundings = 2;  // of each term, in the estimate of cancellation
  const ErrorModel& errors = model.errors;
  const Profile& profile = *errors.profile;
  const int channels = setup.traits.channels;
  math::SurfaceTable table{};
  table.first_patch = static_cast<int>(patches.size());
  table.patch_count = model.grid->patches;
  table.far_azimuths = far.azimuths;
  table.first_far_azimuth = append(azimuths, equispaced_phases(far.azimuths));
  table.terms = static_cast<int>(errors.polar.size());
  table.last_density_mode = static_cast<int>(errors.azimuthal.size()) - 1;
  table.last_mode = static_cast<int>(errors.numerator.size()) - 1;
  table.sampled_azimuths = setup.samples_numerators() ? cpu::fast_length(2 * table.last_mode + 2) : 0;
  if (table.sampled_azimuths > 0) table.first_harmonic = append(azimuths, harmonics(table));
  const int columns = 2 * channels * (table.last_density_mode + 1);
  table.row_length = (columns + math::kColumnBlock - 1) / math::kColumnBlock * math::kColumnBlock;
  table.first_choice = append(choices, mode_choices(errors));
  table.first_seed = append(seeds, profile.seeds());
  table.seed_count = static_cast<int>(profile.seeds().size());
  table.across = profile.across();
  table.along = profile.along();
  table.wavenumber = errors.wavenumber;
  table.polar_forward_radius = std::pow(errors.roundoff / kEpsilon, 1.0 / setup.rule.order);
  table.largest_magnitude = errors.tolerance / (kRoundings * kEpsilon * setup.traits.factor);
  return table;
}

void Problem::add_patches(const FarRule& far) {
  for (const FarPatch& patch : far.patches) {
    patches.push_back({enclosing(patch.discs), append(discs, patch.discs),
                       static_cast<int>(patch.discs.size()), append(far_rings, patch.rings),
                       static_cast<int>(patch.rings.size()),
                       patch.upsampled ? math::kUpsampledRoute : math::kPlainRoute});
  }
}

// A search of the boxes then meets the bodies in the order in which the far rule runs over them.
void Problem::order_bodies_by_box() {
  struct Reach {
    double lowest = math::kHuge, highest = -math::kHuge, radius = 0;
  };
  std::vector<Reach> reaches;
  for (const math::SurfaceTable& surface : surfaces) {
    Reach& reach = reaches.emplace_back();
    for (const math::PatchTable& patch :
         std::span(patches).subspan(surface.first_patch, surface.patch_count)) {
      for (const math::Disc& disc : std::span(discs).subspan(patch.first_disc, patch.disc_count)) {
        const double radius = std::sqrt(disc.radius_squared);
        reach = {std::min(reach.lowest, disc.centre.re - radius),
                 std::max(reach.highest, disc.centre.re + radius),
                 std::max(reach.radius, disc.centre.im + radius)};
      }
    }
  }
  std::vector<math::Box> leaves;
  for (const math::BodyTable& body : bodies) {
    const Reach& reach = reaches[body.surface];
    leaves.push_back(world_box(body.frame, reach.lowest, reach.highest, reach.radius));
    leaves.back().body = static_cast<int>(leaves.size()) - 1;
  }
  boxes = box_hierarchy(std::move(leaves));
  std::vector<math::BodyTable> ordered;
  for (math::Box& box : boxes) {
    if (box.body < 0) continue;
    ordered.push_back(bodies[box.body]);
    ordered.back().first_patch = patch_count;
    patch_count += surfaces[ordered.back().surface].patch_count;
    box.body = static_cast<int>(ordered.size()) - 1;
  }
  bodies = std::move(ordered);
}

math::Tables Problem::tables() const {
  math::Tables view{};
  for_each_table([&](auto member, const auto& table) { view.*member = table.data(); });
  view.body_count = static_cast<int>(bodies.size());
  view.box_count = static_cast<int>(boxes.size());
  return view;
}

int Problem::largest(int math::SurfaceTable::*field) const {
  return std::ranges::max(surfaces, {}, field).*field;
}

}  // namespace s3q::host
