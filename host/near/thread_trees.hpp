// A panel tree for each thread. Trees depend on their rules alone, so an evaluator keeps them for the next
// call.
#pragma once

#include <memory>

#include "host/near/panel_tree.hpp"

namespace s3q::host {

class ThreadTrees {
 public:
  // Keeps the trees if they are of these rules, and else drops them.
  void prepare(const QuadratureRules& rules, std::size_t bytes_each) {
    if (serial_ == rules.serial && bytes_each_ == bytes_each) return;
    serial_ = 0;
    trees_.clear();
    trees_.resize(rules.spec.options.threads);
    rules_ = &rules;
    serial_ = rules.serial;
    bytes_each_ = bytes_each;
  }

  PanelTree& operator[](std::int64_t thread) {
    if (!trees_[thread]) trees_[thread] = std::make_unique<PanelTree>(*rules_, bytes_each_);
    return *trees_[thread];
  }

 private:
  const QuadratureRules* rules_ = nullptr;  // between calls they may be gone, so the serial tells them apart
  std::uint64_t serial_ = 0;
  std::size_t bytes_each_ = 0;
  std::vector<std::unique_ptr<PanelTree>> trees_;
};

}  // namespace s3q::host
