#include "proto/rule/step.h"

bool step_is_per_graph(const Step *step) {
  switch (step->kind) {
  case STEP_CHECK:
  case STEP_CONSTRAIN:
  case STEP_UNCONSTRAIN:
  case STEP_CUT:
  case STEP_EACH:
  case STEP_TRY:
  case STEP_APPLIES: return true;
  case STEP_DERIVE:
  case STEP_STAGE: return !step->local_distinct;
  case STEP_SEQUENCE:
  case STEP_ALTERNATIVE:
  case STEP_REPEAT:
    for (uint32_t i = 0; i < step->step_count; i++)
      if (!step_is_per_graph(&step->steps[i])) return false;
    return true;
  default: return false;
  }
}

bool step_looks_back(const Step *step) {
  if (step->kind == STEP_EACH || step->kind == STEP_TRY || step->kind == STEP_APPLIES) return false;
  for (uint32_t i = 0; i < step->step_count; i++)
    if (step_looks_back(&step->steps[i])) return true;
  return step->kind == STEP_DISTINCT || step->kind == STEP_ALL;
}
