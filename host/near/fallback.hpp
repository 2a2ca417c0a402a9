// Redoes a pair that a stage flagged, with no recurrence and no root. A value is summed in two-double
// arithmetic.
#pragma once

#include "host/near/panel_tree.hpp"

namespace s3q::host {

using math::Value;

// In the target's cylindrical frame, before the body's output scale. `kernel` is a place in math::AllKernels.
Value fallback_value(const math::RulesView& view, int kernel, PanelTree& tree, const math::BodyRecord& body,
                     int patch, const math::NearTarget& target);

// The mean moments of the pair's probes, as SweepRequest describes them.
void fallback_moments(const QuadratureRules& rules, PanelTree& tree, const math::NearPair& pair,
                      double* moments);

// The potential's modes, for the view's density.
void fallback_modes(const QuadratureRules& rules, const math::RulesView& view, PanelTree& tree,
                    const math::NearPair& pair, double* modes);

}  // namespace s3q::host
