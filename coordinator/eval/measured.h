// `measure`: the value of a measure for each member.
#pragma once

#include "coordinator/eval/evaluator.h"

// Evaluates a TERM_MEASURED. The journal keeps the values, since the graphs may be gone when a run is replayed.
bool evaluate_measured(Evaluator *e, const Term *term);
