// Measures, and `select` by them.
#pragma once

#include "coordinator/algebra/workshop.h"

// A new element with the step's `count` members that have the greatest measures, in the order that they had. Ties go
// to the earlier. It is journalled.
bool select_greatest(Workshop *workshop, const Step *step, const Element *members, Element **kept, Error *error);
// Appends the values of the step's measures for each member, in order, as value_encode writes them. Not journalled.
bool measure_members(Workshop *workshop, const Step *step, const Element *members, Buffer *values, Error *error);
