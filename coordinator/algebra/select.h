// `select` and `first`.
#pragma once

#include "coordinator/algebra/state.h"

// Keeps the step's `count` members with the greatest measures, in the order that they had. Ties go to the earlier.
bool keep_greatest(Context *context, const Step *step, Grape **grape, Error *error);
