// Rewrites a step so that what acts on each graph by itself travels to the workers as one stage:
// `(|| r1 r2) c1! c2!- dist` becomes one pass, and what it drops is never stored. Steps on members alone, and loops,
// get a routine for the workers to run if they can. The result is the same.
#pragma once

#include "coordinator/algebra/journal.h"

typedef struct Fusion Fusion;

// The step must outlive the fusion.
Fusion *fusion_new(Journal *journal, const Step *step);
void fusion_destroy(Fusion *fusion); // NULL is fine
const Step *fusion_step(const Fusion *fusion);
