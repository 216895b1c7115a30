// Canonical labelling of any graph: refine, split into parts, label each part, and sort the parts by their forms.
// What does not split goes to nauty first.
#pragma once

#include "worker/certify/label/symmetry.h"

typedef struct Labeller Labeller;

Labeller *labeller_new(const atomic_bool *stop);
void labeller_destroy(Labeller *labeller);

// The canonical place of each node, valid until the next call; NULL if stopped. Fills `symmetry` unless it is NULL.
const uint32_t *label_graph(Labeller *labeller, const ColouredGraph *graph, Symmetry *symmetry);
