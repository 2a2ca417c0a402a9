#include "host/rules/rule_store.hpp"

#include <algorithm>

namespace s3q::host {

const QuadratureRules& RuleStore::for_any_density() {
  const std::lock_guard lock(mutex_);
  if (!for_any_density_) {
    for_any_density_ = std::make_shared<QuadratureRules>(spec_, spectra_of_any_density(spec_),
                                                         RuleRequest{.has_mode_integrals = true});
  }
  return *for_any_density_;
}

void RuleStore::inherit(RuleStore& before) {
  const std::lock_guard lock(before.mutex_);
  for (const auto rules : {&RuleStore::for_any_density_, &RuleStore::latest_}) {
    if (before.*rules) this->*rules = std::make_shared<QuadratureRules>(spec_, *(before.*rules));
  }
}

std::shared_ptr<const QuadratureRules> RuleStore::for_spectra(const Spectra& spectra,
                                                              const RuleRequest& request) {
  std::unique_lock lock(mutex_);
  if (latest_ && latest_->request == request &&
      std::ranges::equal(latest_->of_surfaces, spectra, {}, &SurfaceRules::spectrum))
    return latest_;
  lock.unlock();
  auto rules = std::make_shared<const QuadratureRules>(spec_, spectra, request);
  lock.lock();
  return latest_ = std::move(rules);
}

}  // namespace s3q::host
