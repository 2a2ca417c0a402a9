// Everything that one evaluation needs apart from its targets: the back ends' tables, and the error
// models that the host refines by. The density's spectrum decides both.
#pragma once

#include <span>

#include "host/rules/density_series.hpp"

namespace s3q::host {

struct SurfaceRules {
  const SurfaceGrid* grid;
  ErrorBudget errors;
  FarRule far;
  double trapezoidal_ratio;  // from this m on, the trapezoidal rule is enough on a refined ring
};

// How a problem differs from that of a plain evaluation.
struct RuleRequest {
  enum class FarField {
    kForDensities,   // the far rule suits the densities at hand
    kForAnyDensity,  // it is the one that the caller sums, so no samples are made for it
    kNone,           // every target on a body is near all its patches
  } far_field = FarField::kForDensities;
  bool responds = false;         // near pairs may be asked for their mode integrals
  bool skips_own_nodes = false;  // the targets are the scene's nodes, and get nothing from their own body
};

struct QuadratureRules {
  // The samples hold any number of densities in turn. With none, the rules serve any density.
  QuadratureRules(const PlanSpec& plan, std::span<const double> samples, const RuleRequest& what_for = {});

  // Points the tables at one of the densities. They start with the first.
  void use_density(std::size_t index);

  // Calls visit(&math::RulesView::member, vector) for each table.
  template <class Visit>
  void for_each_table(const Visit& visit) const {
    using math::RulesView;
    visit(&RulesView::bodies, bodies);
    visit(&RulesView::surfaces, surfaces);
    visit(&RulesView::patches, patches);
    visit(&RulesView::discs, discs);
    visit(&RulesView::far_rings, far_rings);
    visit(&RulesView::azimuths, azimuths);
    visit(&RulesView::unturned, unturned);
    visit(&RulesView::seeds, seeds);
    visit(&RulesView::choices, choices);
    visit(&RulesView::steps, steps);
    visit(&RulesView::boxes, boxes);
    visit(&RulesView::far_density, densities[density_in_use_].far_samples);
    visit(&RulesView::series, densities[density_in_use_].series);
    visit(&RulesView::rule, rule);
  }

  // A view of the vectors below.
  math::RulesView view() const;

  // The largest value of a field over the surfaces.
  int largest(int math::SurfaceRecord::*field) const;

  // For each body of the scene, its place in `bodies`.
  std::vector<int> places_of_bodies() const;

  // The most numbers that one panel takes for its density, its sampled numerator or its mode integrals, and
  // one pair for its moments.
  std::size_t row_numbers() const;
  std::size_t numerator_numbers() const;
  std::size_t integral_numbers() const;
  std::size_t moment_numbers() const;

  const PlanSpec& spec;
  RuleRequest purpose;
  std::vector<Density> densities;
  std::vector<SurfaceRules> models;  // beside `surfaces`
  std::int64_t patch_count = 0;      // of all bodies

  std::vector<math::BodyRecord> bodies;  // in the order of the boxes' leaves
  std::vector<math::SurfaceRecord> surfaces;
  std::vector<math::PatchRecord> patches;
  std::vector<math::Disc> discs;
  std::vector<math::FarRing> far_rings;
  std::vector<math::Complex<double>> azimuths, unturned;
  std::vector<math::RootSeed> seeds;
  std::vector<math::ModeChoice> choices;
  std::vector<math::ModeStep> steps;
  std::vector<math::Box> boxes;

  std::vector<math::PanelRule> rule;

 private:
  void add_surface(const std::vector<const Body*>& members);
  FarRule far_rule_for(const SurfaceRules& model) const;
  math::SurfaceRecord surface_table(const SurfaceRules& model);
  void add_patches(const FarRule& far);
  void order_bodies_by_box();

  std::size_t density_in_use_ = 0;
};

}  // namespace s3q::host
