// Canonical labelling of any graph: refine, split into parts, label each part, and sort the parts by their forms.
// What does not split is searched first.
#pragma once

#include "worker/certify/label/symmetry.h"

typedef struct Labeller Labeller;

// Each gives a canonical order of its own.
typedef enum {
  CORES_BY_TREE,
  // Far slower on large graphs, and takes no `symmetry`. The values of `distance` depend on this very order.
  CORES_BY_NAUTY,
} CoreMethod;

Labeller *labeller_new(const atomic_bool *stop, CoreMethod method);
void labeller_destroy(Labeller *labeller);

// The canonical place of each node, valid until the next call; NULL if stopped. Fills `symmetry` unless it is NULL.
const uint32_t *label_graph(Labeller *labeller, const ColouredGraph *graph, Symmetry *symmetry);
// The same for a subgraph, as layout_load_subgraph takes it.
const Layout *label_subgraph(Labeller *labeller, Layout *whole, const uint32_t *nodes, uint32_t count,
                             Symmetry *symmetry);
