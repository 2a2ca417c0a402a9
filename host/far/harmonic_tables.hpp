// The constants of math::HarmonicsView.
#pragma once

#include <vector>

#include "kernels/math/expansions/harmonics.hpp"

namespace s3q::host {

struct HarmonicTables {
  // For translations up to the first order, and for expansions up to the second with so many modes.
  HarmonicTables(int largest_order, int largest_body_order, int modes);

  // Each array lies at place(its vector).
  template <class Place>
  math::HarmonicsView view(const Place& place) const {
    return {.legendre = place(legendre),
            .diagonal = place(diagonal),
            .axial = place(axial),
            .swaps = place(swaps),
            .swap_starts = place(swap_starts),
            .laplace_shifts = place(laplace_shifts),
            .order = order,
            .body_order = body_order};
  }

  int order, body_order;
  std::vector<math::LegendreStep> legendre;
  std::vector<math::AxialStep> axial;
  std::vector<double> diagonal, swaps, laplace_shifts;
  std::vector<int> swap_starts;
};

}  // namespace s3q::host
