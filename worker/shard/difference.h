// The patch from one successor to the next, when each is known only as a patch on its parent.
#pragma once

#include "proto/graph/graph.h"

// Both overwrite *difference with a patch that leads to `parent` with `change` applied.

// From any graph. It costs the graph's size.
void difference_from_graph(Patch *difference, const Graph *from, const Graph *parent, const Patch *change);
// From the same parent with `sibling` applied. It costs the size of the two changes.
void difference_from_sibling(Patch *difference, const Patch *sibling, const Graph *parent, const Patch *change);
