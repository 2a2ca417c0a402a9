// Whether a call takes the tree of bodies.
#pragma once

#include "host/backend/target_evaluator.hpp"

namespace s3q::host {

enum class CrowdUse {
  kOneCall,
  kOperator,  // the targets are the scene's nodes, each body's own are left out, and many densities will come
};

// By a fixed model, in the unit of TableCosts, so that the same call takes the same route on every machine.
bool takes_tree(TargetEvaluator& evaluator, const PlanSpec& spec, const Targets& targets, CrowdUse use,
                Stream stream = {});

}  // namespace s3q::host
