// Turns a trail through a space into one line of real derivations.
//
// A transition leads to a state only up to isomorphism, and the space has that state's first derivation alone. So
// where a trail leaves those, each label's rules are applied to the graph in hand, until they give the next state.
#pragma once

#include "coordinator/algebra/workshop.h"
#include "coordinator/space/trail.h"

// Gives the graph that the trail ends in, and the one at the end of its stem. *last is 0 if some transition could not
// be made again. For use inside journalled work.
bool trail_retrace(Workshop *workshop, Model *model, const Trail *trail, GraphId *last, GraphId *after_stem,
                   Error *error);
