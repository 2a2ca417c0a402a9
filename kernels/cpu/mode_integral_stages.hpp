// What mode_integral_stages.cpp gives to stages.cpp, for the instruction set that both are compiled for.
#pragma once

#include "kernels/cpu/stages.hpp"
#include "kernels/math/pde/table.hpp"

namespace s3q::cpu::S3Q_ISA {

extern const std::array<ModeStages, math::AllKernels::kTraits.size()> kModeStages;

// Compiled once, not in the swap of each kernel.
void find_polar_moments(const PanelTask& task, math::PolarMoments& moments);

void add_magnitude(const PanelTask& task, double* integrals, double* lanes);

void add_moments(const PanelTask& task, const double* integrals, int used_columns, double scale,
                 double* moments);

void add_potential_modes(const PanelTask& task, const math::ModeProductList& list, const double* integrals,
                         const double* row, double* sums);

}  // namespace s3q::cpu::S3Q_ISA
