// Tests on the members of an element.
#pragma once

#include "coordinator/algebra/state.h"

// Keeps the members of the last element that pass all the step's tests.
bool keep_passing(Context *context, const Step *step, Grape **grape, Error *error);
// Whether a member passes a search's test. Members after the first that does are not tried.
bool any_passes(Context *context, const Step *search, const Element *element, bool *found, Error *error);
