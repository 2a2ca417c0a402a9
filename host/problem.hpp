// Everything that one evaluation needs apart from its targets: the back ends' tables, and the error
// models that the host refines by. The density's spectrum decides both.
#pragma once

#include <span>

#include "host/density.hpp"

namespace s3q::host {

struct SurfaceModel {
  const SurfaceGrid* grid;
  ErrorModel errors;
  double trapezoidal_ratio;  // from this m on, the trapezoidal rule is enough on a refined ring
};

struct Problem {
  Problem(const Setup& plan, std::span<const double> samples);

  // Calls visit(&math::Tables::member, vector) for each table.
  template <class Visit>
  void for_each_table(const Visit& visit) const {
    using math::Tables;
    visit(&Tables::bodies, bodies);
    visit(&Tables::surfaces, surfaces);
    visit(&Tables::patches, patches);
    visit(&Tables::discs, discs);
    visit(&Tables::far_rings, far_rings);
    visit(&Tables::azimuths, azimuths);
    visit(&Tables::unturned, unturned);
    visit(&Tables::seeds, seeds);
    visit(&Tables::choices, choices);
    visit(&Tables::steps, steps);
    visit(&Tables::boxes, boxes);
    visit(&Tables::far_density, far_density);
    visit(&Tables::series, series);
    visit(&Tables::rule, rule);
  }

  // A view of the vectors below.
  math::Tables tables() const;

  // The largest value of a field over the surfaces.
  int largest(int math::SurfaceTable::*field) const;

  const Setup& setup;
  std::vector<SurfaceModel> models;  // beside `surfaces`
  std::int64_t patch_count = 0;      // of all bodies

  std::vector<math::BodyTable> bodies;  // in the order of the boxes' leaves
  std::vector<math::SurfaceTable> surfaces;
  std::vector<math::PatchTable> patches;
  std::vector<math::Disc> discs;
  std::vector<math::FarRing> far_rings;
  std::vector<math::Complex<double>> azimuths, unturned;
  std::vector<math::RootSeed> seeds;
  std::vector<math::ModeChoice> choices;
  std::vector<math::ModeStep> steps;
  std::vector<math::Box> boxes;
  std::vector<double> far_density;
  std::vector<double> series;
  std::vector<math::PanelRule> rule;

 private:
  void add_surface(const Density& density, const std::vector<const Body*>& members, double largest_size);
  math::SurfaceTable surface_table(const SurfaceModel& model, const FarRule& far);
  void add_patches(const FarRule& far);
  void order_bodies_by_box();
};

}  // namespace s3q::host
