// The binary tree of polar panels. It is the same for every target and every body of a surface, so a
// panel's predictors are solved once, when a target first reaches it. A tree belongs to one thread.
#pragma once

#include <array>
#include <deque>

#include "host/rules/quadrature_rules.hpp"

namespace s3q::host {

// An ellipse of the meridian plane around the targets that are too close for Gauss-Legendre.
struct Zone {
  math::Point centre;         // from the panel's
  math::Point across, along;  // the axes, each over its squared length

  bool holds(const math::Point& offset) const {
    const math::Point from_centre = offset - centre;
    return math::square((from_centre * conj(along)).re) + math::square((from_centre * conj(across)).re) < 1;
  }
};

struct Panel {
  math::PrecisePoint centre{};
  Zone zone{};
  bool resolves = false;  // Gauss-Legendre is enough outside the zone
  bool swaps = false;     // the polar swap is enough inside it
  int depth = 0;
  int index = 0;  // among the panels of its tree
  std::array<Panel*, 2> halves{};
  math::PanelGeometry* geometry = nullptr;  // once a target has used it

  Stretch stretch{};
  math::LocalCurve curve{};
};

struct PanelUse {
  const Panel* panel;
  math::PolarRule polar;
  math::AzimuthalRule azimuthal;

  math::RingStage stage() const { return math::ring_stage(polar, azimuthal); }
  bool is_transformed() const { return azimuthal == math::AzimuthalRule::kTransformed; }
};

class PanelTree {
 public:
  PanelTree(const QuadratureRules& rules, std::size_t byte_budget);

  // Appends the panels of a pair, in order. If the tree would be too deep, appends none and returns false.
  bool refine(int surface, int patch, const math::NearTarget& target, std::vector<PanelUse>& uses);
  // The same with Gauss-Legendre alone, to any depth.
  void refine_without_swap(int surface, int patch, const math::NearTarget& target,
                           std::vector<PanelUse>& uses);

  // Forgets all panels if they have outgrown the budget, and says whether it did. None may be in use.
  bool make_room();

 private:
  struct Walk;
  bool descend(Panel& panel, Walk& walk);
  void use(Panel& panel, math::PolarRule rule, Walk& walk);
  Panel& root(int surface, int patch);
  Panel& half(const SurfaceRules& own, Panel& panel, int which);
  Panel& add_panel(const SurfaceRules& own, const Stretch& stretch);
  void add_geometry(const Profile& profile, Panel& panel);

  const QuadratureRules& rules_;
  std::size_t byte_budget_;
  std::vector<Panel*> roots_;  // beside the rules' patches
  std::deque<Panel> panels_;
  std::deque<math::PanelGeometry> geometries_;
};

}  // namespace s3q::host
