// Finds the applications of a rule with levels, one at a time.
//
// The choices of different `exists` and `maybe` matches do not depend on one another. So they turn like the wheels of
// an odometer, the first one fastest, and the next application follows from the one before alone.
#pragma once

#include "worker/match/search.h"

// Lives and grows in the search's arena.
typedef struct Chooser Chooser;

Chooser *chooser_new(Search *search, const Definition *rule);
// Visits the applications in the search's host, from the application `from` on unless that is NULL. No move is under
// way during a visit, so the visitor need not reserve room in the host.
Flow chooser_run(Chooser *chooser, const uint32_t *from, MatchVisitor visit, void *context);
