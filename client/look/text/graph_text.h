// A graph as lines for a terminal: each node, with the edges that leave it.
//
//   n0 Bank {name: 'near'}
//   n1 Boat                 -at-> n0
#pragma once

#include "client/look/fetch/archive.h"

// Lists `count` items from number `first`, where the items are each node followed by the edges that leave it. Long
// values are cut short if `brief` is set.
void graph_text(Buffer *out, const Graph *graph, const Kinds *kinds, uint64_t first, uint64_t count, bool brief);

// Such as `graph 2 of 86 (#27): 6 nodes, 4 edges`, for the member at `position`, counted from 0.
void member_title(Buffer *out, const Element *element, uint64_t position, GraphId id, const Graph *graph);

// Lists up to `count` members from `position`, each under its title and cut to `most_items`.
bool members_text(Buffer *out, Archive *archive, const Element *element, uint64_t position, uint64_t count,
                  uint64_t most_items, Error *error);
