// Works out count, sum, min and max by running the plan of their group.
#pragma once

#include "worker/match/search.h"

// The `evaluate` of an Aggregator whose context is a Search. Each term remembers its latest value until the search
// ends, so one that depends on little is worked out seldom.
Value aggregate_evaluate(void *context, const Term *term, const Valuation *valuation);
