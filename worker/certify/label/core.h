// The core of a refined span that does not fall into parts, which is all that a search has to see.
//
// Pendant trees are left out, since the shade of the node that they hang on describes them, and each class of twins is
// one vertex with a count.
#pragma once

#include "worker/certify/label/layout.h"

typedef struct {
  uint32_t degree; // within the core; 0 in a pendant tree
  uint32_t twin;   // the first member of its class
  Hash neighbours;
  // For the first of a class:
  uint32_t twin_count, vertex;
  Hash among_twins; // the bundle between any two
} Member;

typedef struct {
  Layout *layout;
  Interval span;
  Member *members; // by place in the span

  // The first vertices are the classes of twins. For nauty, others stand for the ends of links.
  Numbers firsts; // by class, its first member
  VECTOR(Ranked) vertices;
  VECTOR(Pair) edges;
} Core;

static inline uint32_t node_of(const Core *core, uint32_t member) {
  return core->layout->row.items[core->span.start + member];
}
static inline uint32_t shade_of(const Core *core, uint32_t member) {
  return core->layout->shade.items[node_of(core, member)];
}

// The member that a link leads to, or NO_ITEM if that is outside the core.
static inline uint32_t far_member(const Core *core, const Link *link) {
  uint32_t member = core->layout->place.items[link->node] - core->span.start;
  return member < span_size(core->span) && core->members[member].degree > 0 ? member : NO_ITEM;
}

#define FOR_EACH_LINK(link, core, member)                                                                              \
  for (const Link *link = links_begin((core)->layout, node_of(core, member)),                                          \
                  *link##_end = links_end((core)->layout, node_of(core, member));                                      \
       link < link##_end; link++)

// The core must be all zeros but for its layout and span. False if stopped; it must be freed either way.
bool core_fold(Core *core);
void core_free(Core *core);
uint32_t core_add_vertex(Core *core, Hash colour);
