// How the tolerance is shared out on one surface, whatever the density. Errors are in the surface's unit, for
// a density whose largest sample is 1.
#pragma once

#include "host/spec/plan_spec.hpp"

namespace s3q::host {

struct ErrorBudget {
  const Profile* profile;
  math::KernelTraits traits;
  math::Wavenumber wavenumber;
  double tolerance;     // the whole promise
  double truncation;    // what any one approximation may cost
  double roundoff;      // what any one recurrence may cost
  double gain;          // about the largest ∫ |kernel| dS, without a wave's factor
  double split_limit;   // the largest Im κR on a ring whose decaying kernel is split
  double split_growth;  // how much larger than the density a split numerator gets
  bool samples_numerators;

  // Vector kernels pair a density's mode k with the moments from k - 1 on, and tensors from k - 2 on.
  int mode_shift() const { return traits.is_scalar() ? 0 : traits.is_tensor() ? 2 : 1; }
  // How much larger than Laplace's an oscillating kernel gets.
  double oscillating_growth() const {
    return traits.power == 1 ? 1 : 1 + 2 * wavenumber.oscillation * profile->size();
  }
};

// For a kernel whose inputs have been divided by `input_scale`, beyond the largest sample.
ErrorBudget error_budget(const PlanSpec& spec, const BodyGroup& group, double input_scale = 1);

}  // namespace s3q::host
