// Turns a trail through a space into one line of real derivations.
//
// A transition leads to a state only up to isomorphism, and the space has that state's first derivation alone. So
// where a trail leaves those, the round is run on the graph in hand. If it is not known, or does not give the next
// state because it depends on the order of matches, the label's rules are applied in every way until they do.
#pragma once

#include "coordinator/algebra/workshop.h"
#include "coordinator/space/trail.h"

// Gives the graph that the trail ends in, and the one at the end of its stem. *last is 0 if some transition could not
// be made again. For use inside journalled work.
bool trail_retrace(Workshop *workshop, Model *model, const Trail *trail, GraphId *last, GraphId *after_stem,
                   Error *error);
