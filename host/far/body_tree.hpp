// All that the back ends need to sum the far bodies at given targets, for any density within the spheres'
// spectra.
//
// A body's expansion goes straight to each of its ancestors, and an ancestor's straight to each of its
// leaves. That costs little beside the translations between the trees, adds no error from level to level, and
// leaves three passes with no order inside them.
#pragma once

#include <memory>

#include "host/far/harmonic_tables.hpp"
#include "host/far/near_targets.hpp"
#include "host/near/mode_products.hpp"
#include "host/rules/quadrature_rules.hpp"

namespace s3q::host {

using BodySpheres = std::vector<BodySphere>;  // beside a plan's groups

// By the expansion that they go to.
struct TranslationList {
  std::vector<math::Translation> translations;
  std::vector<std::int64_t> starts;  // of each run to one expansion, and then the end

  std::int64_t run_count() const { return std::ssize(starts) - 1; }
};

// What depends on the geometry alone.
struct TreeLayout {
  TreeLayout(const PlanSpec& spec, const BodySpheres& spheres, std::span<const double> points,
             bool own_nodes);

  SourceTree sources;
  BallTree targets;
  Interactions lists;
  NearTargets near;
};

class BodyTree {
 public:
  // The spheres need their maps. The rules say where a density's series lie.
  BodyTree(const QuadratureRules& rules, std::shared_ptr<const BodySpheres> spheres, TreeLayout layout);

  // Each array lies at place(its vector). The view lacks what belongs to one density, and `records` must
  // outlive it.
  template <class Place>
  math::TreeView view(const Place& place, std::vector<math::SphereRecord>& records) const {
    records = records_;
    for (std::size_t i = 0; i < records.size(); ++i) {
      records[i].nodes = place((*spheres_)[i].nodes);
      records[i].factors = place((*spheres_)[i].factors);
      records[i].map = place((*spheres_)[i].map);
    }
    return {.harmonics = harmonics_->view(place),
            .products = place(products_),
            .spheres = place(records),
            .sources = place(sources),
            .expansions = place(expansions_),
            .leaves = place(leaves),
            .neighbours = place(neighbours_),
            .coordinates = place(coordinates_),
            .targets = place(order_),
            .target_count = std::ssize(order_),
            .channels = math::expanded_channels(traits),
            .sampled_channels = math::sampled_channels(traits),
            .differentiates = math::differentiates_expansions(traits),
            .wavenumber = wavenumber_,
            .series = nullptr,
            .largest = 1,
            .own = nullptr,
            .coefficients = nullptr,
            .result = nullptr};
  }

  const math::KernelTraits traits;
  const std::uint64_t serial = next_serial();
  std::vector<math::SourceRecord> sources;  // beside the scene's bodies
  std::array<TranslationList, math::kShiftCount> passes;
  std::vector<math::TargetLeaf> leaves;
  std::int64_t own_numbers = 0, coefficient_numbers = 0;
  int most_modes = 1;  // of a body's own expansion

 private:
  void add_bodies(const QuadratureRules& rules, const TreeLayout& layout);
  int add_expansion(const Position& centre, double scale, int order);
  std::vector<int> add_sources(const TreeLayout& layout);
  std::vector<int> add_targets(const TreeLayout& layout);

  math::Wavenumber wavenumber_;
  std::shared_ptr<const BodySpheres> spheres_;
  std::vector<math::SphereRecord> records_;
  std::vector<math::ModeProductList> products_;
  std::vector<math::Expansion> expansions_;
  std::vector<int> neighbours_, order_;
  std::vector<double> coordinates_;
  std::optional<HarmonicTables> harmonics_;
};

}  // namespace s3q::host
