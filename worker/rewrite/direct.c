#include "worker/rewrite/direct.h"

// Writes are sorted by insertion.
enum { MOST_WRITES = 32 };

bool direct_suits(const Effect *effect) {
  const Definition *rule = effect->call.definition;
  if (rule->created_count + (size_t)effect->update_count > MOST_WRITES || effect->groups || effect->quantified ||
      effect->fuses)
    return false;
  for (uint32_t handle = 0; handle < effect->handle_count; handle++) {
    const Item *item = &rule->items[handle];
    if (item->optional || (item->is_edge && (effect->roles[handle] & ROLE_SET))) return false;
    if (item->half && (effect->roles[handle] & ROLE_DELETED)) return false;
  }
  uint32_t replaced = 0;
  for (uint32_t i = 0; i < effect->new_edge_count; i++) {
    if (effect->new_edges[i].unless_loop) return false;
    replaced += effect->new_edges[i].replaces != NO_ITEM;
  }
  // Two deleted handles must not bind one edge.
  return replaced == rule->deleted_count && (replaced <= 1 || (rule->flags & (MATCH_INJECTIVE | MATCH_IDENTIFICATION)));
}

// The node's write among those so far, made if there is none.
static inline NodeWrite *write_of(Patch *patch, const Graph *graph, uint32_t node) {
  NodeWrite *writes = patch->nodes.items, *place = writes + patch->nodes.count;
  for (NodeWrite *write = writes; write < place; write++)
    if (write->index == node) return write;
  for (; place > writes && place[-1].index > node; place--) *place = place[-1];
  patch->nodes.count++;
  *place = (NodeWrite){node, graph->nodes[node]};
  return place;
}

static inline uint32_t node_at(End end, const Valuation *match) {
  return end.is_new ? match->graph->node_count + end.which : match->bindings[end.which];
}

bool direct_apply(const Effect *effect, const Valuation *match, Patch *patch) {
  const Graph *graph = match->graph;
  vector_reserve(&patch->nodes, MOST_WRITES);
  vector_reserve(&patch->edges, MOST_WRITES);
  patch->nodes.count = 0;
  for (uint32_t i = 0; i < effect->update_count; i++) {
    NodeWrite *write = write_of(patch, graph, match->bindings[effect->updates[i].handle]);
    if (!recipe_make(&effect->updates[i].recipe, effect->memo, match, write->kind, &write->kind)) return false;
  }
  for (uint32_t i = 0; i < effect->new_node_count; i++) {
    NodeWrite *write = &patch->nodes.items[patch->nodes.count++];
    write->index = graph->node_count + i;
    if (!recipe_make_new(&effect->new_nodes[i], effect->memo, match, &write->kind)) return false;
  }
  patch->node_count = graph->node_count + effect->new_node_count;

  EdgeWrite *writes = patch->edges.items;
  uint32_t edge_count = graph->edge_count;
  for (uint32_t i = 0; i < effect->new_edge_count; i++) {
    const NewEdge *made = &effect->new_edges[i];
    uint32_t index = made->replaces == NO_ITEM ? edge_count++ : match->bindings[made->replaces];
    EdgeWrite *place = writes + i;
    for (; place > writes && place[-1].index > index; place--) *place = place[-1];
    *place = (EdgeWrite){index, {node_at(made->source, match), node_at(made->target, match), 0}};
    if (!recipe_make_new(&made->recipe, effect->memo, match, &place->edge.kind)) return false;
  }
  patch->edges.count = effect->new_edge_count;
  patch->edge_count = edge_count;
  return true;
}
