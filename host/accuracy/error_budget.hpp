// How the tolerance is shared out on one surface, whatever the density. Errors are in the surface's unit, for
// a density whose largest sample is 1.
#pragma once

#include "host/spec/plan_spec.hpp"

namespace s3q::host {

struct ErrorBudget {
  const Profile* profile;
  math::KernelTraits traits;
  double wavenumber;
  double tolerance;     // the whole promise
  double truncation;    // what any one approximation may cost
  double roundoff;      // what any one recurrence may cost
  double gain;          // about the largest ∫ |kernel| dS, without a wave's factor
  double split_limit;   // the largest κR on a ring whose Yukawa kernel is split
  double split_growth;  // how much larger than the density a split numerator gets
  bool samples_numerators;

  // Vector kernels pair a density's mode k with the moments from k - 1 on.
  int mode_shift() const { return traits.is_scalar() ? 0 : 1; }
};

// For a kernel whose inputs have been divided by `input_scale`, beyond the largest sample.
ErrorBudget error_budget(const PlanSpec& spec, const BodyGroup& group, double input_scale = 1);

}  // namespace s3q::host
