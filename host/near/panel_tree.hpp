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
  std::array<Panel*, 2> halves{};
  math::PanelGeometry* geometry = nullptr;  // once a target has used it

  // Free for the tree's owner, to find what it keeps for this panel and a body.
  struct Note {
    std::int64_t key = -1;
    std::int64_t place = 0;
  } note;

  math::PrecisePoint start{}, end{};
  Stretch stretch{};
  math::LocalCurve curve{};
};

struct PanelUse {
  Panel* panel;
  math::PolarRule polar;
  math::AzimuthalRule azimuthal;
};

class PanelTree {
 public:
  explicit PanelTree(const QuadratureRules& rules);

  // Appends the panels of a pair, in order. If the tree would be too deep, appends none and returns false.
  bool refine(int surface, int patch, const math::NearTarget& target, std::vector<PanelUse>& uses);
  // The same with Gauss-Legendre alone, to any depth.
  void refine_without_swap(int surface, int patch, const math::NearTarget& target,
                           std::vector<PanelUse>& uses);

  std::size_t bytes() const {
    return panels_.size() * sizeof(Panel) + geometries_.size() * sizeof(math::PanelGeometry);
  }
  // Forgets all panels.
  void clear();

 private:
  struct Walk;
  bool descend(Panel& panel, Walk& walk);
  void use(Panel& panel, math::PolarRule rule, Walk& walk);
  Panel& root(int surface, int patch);
  Panel& half(const SurfaceRules& model, Panel& panel, int which);
  Panel& add_panel(const SurfaceRules& model, const Stretch& stretch, const math::PrecisePoint& start,
                   const math::PrecisePoint& end);
  void add_geometry(const Profile& profile, Panel& panel);

  const QuadratureRules& rules_;
  std::vector<Panel*> roots_;  // beside the problem's patches
  std::deque<Panel> panels_;
  std::deque<math::PanelGeometry> geometries_;
};

}  // namespace s3q::host
