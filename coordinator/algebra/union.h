// An alternative that could not be fused into one stage.
#pragma once

#include "coordinator/algebra/applier.h"
#include "coordinator/algebra/workshop.h"

// Runs each branch on the grape, and gives a new element with the members of their last elements. If every branch
// treats each member by itself, the order is by the member that a graph came from, and then by branch, as it is in a
// fused stage; otherwise by branch alone.
bool union_of_branches(Workshop *workshop, Applier applier, const Step *alternative, Grape *grape, Element **all,
                       Error *error);
