// The CPU back end's stages. Each is a loop over SIMD packs on memory that the caller owns.
#pragma once

#include <cstdint>

#include "kernels/math/polar_swap.hpp"
#include "kernels/math/tables.hpp"

namespace s3q::cpu {

constexpr int kMaxPackWidth = 16;

using Located = math::Cylindrical<double>;

// Some of the targets of a block. Arrays beside a selection are indexed by its entries.
struct Selection {
  const int* index;
  int count;
};

// One panel of one near pair.
struct PanelTask {
  const math::Tables* tables;
  const math::SurfaceTable* surface;
  const math::PanelGeometry* panel;
  const math::NearTarget* target;
  math::RingModes modes;  // of the density, or of the transformed numerator
};

// math::RingTotals, lane by lane.
struct alignas(64) PairTotals {
  double value[math::kMaxChannels][kMaxPackWidth];
  double magnitude[kMaxPackWidth];
  unsigned routes;
};

struct GeometryStages {
  void (*locate)(const math::BodyFrame& frame, const double* world, Selection targets, Located* located);
  // Lists the near ones in `near`, and returns their number.
  int (*classify)(const math::Tables& tables, const math::PatchTable& patch, const Located* located,
                  Selection targets, int* near);
  void (*find_roots)(const math::Tables& tables, const math::SurfaceTable& surface, const Located* located,
                     Selection targets, math::PolarRoot<double>* roots);
  void (*interpolate)(const math::Tables& tables, const math::SurfaceTable& surface, const double* series,
                      const math::PanelGeometry& panel, double* row);
};

struct KernelStages {
  // Adds to values[target][channel]. The scratch holds 2 kMaxPackWidth numbers for each azimuth.
  void (*far)(const math::Tables& tables, const math::BodyTable& body, const math::PatchTable& patch,
              const Located* located, Selection targets, double* scratch, double* values);
  void (*gauss)(const PanelTask& task, PairTotals& totals);
  void (*swap)(const PanelTask& task, PairTotals& totals);
  void (*sample)(const PanelTask& task, double* numerator,
                 PairTotals& totals);  // as [azimuth][channel][node]
  void (*trapezoidal)(const PanelTask& task, PairTotals& totals);
  void (*graded)(const PanelTask& task, PairTotals& totals);
};

struct Stages {
  const char* instruction_set;
  GeometryStages geometry;
  const KernelStages* kernels;  // in the order of math::AllKernels
};

}  // namespace s3q::cpu
