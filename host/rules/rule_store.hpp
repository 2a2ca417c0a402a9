// The rules that a plan keeps between its calls. Rules depend on their spectra and their request alone, so no
// result shows whether they were kept or built anew.
#pragma once

#include <memory>
#include <mutex>

#include "host/rules/quadrature_rules.hpp"

namespace s3q::host {

// Threads may share it.
class RuleStore {
 public:
  explicit RuleStore(const PlanSpec& spec) : spec_(spec) {}

  // Built by the first call that needs them, and kept as long as the store. They have mode integrals.
  const QuadratureRules& for_any_density();

  // The last ones are kept, since the same density often comes again with other targets.
  std::shared_ptr<const QuadratureRules> for_spectra(const Spectra& spectra, const RuleRequest& request = {});

  // Takes over the rules of a plan whose bodies have since moved rigidly.
  void inherit(RuleStore& before);

 private:
  const PlanSpec& spec_;
  std::mutex mutex_;
  std::shared_ptr<const QuadratureRules> for_any_density_, latest_;
};

}  // namespace s3q::host
