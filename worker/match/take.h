// Binding one candidate: the inside of every loop of a search. Where `kind` is a constant, each kind of move gets code
// of its own.
#pragma once

#include "worker/match/search.h"

#define INLINE static inline __attribute__((always_inline))

// A node with more edges than this is worth a look at whether the label has fewer.
enum { HUB_DEGREE = 16 };

// As value_equal, for values whose strings are interned.
INLINE bool interned_equal(Value a, Value b) {
  if (a.type == VALUE_STRING && b.type == VALUE_STRING) return a.string == b.string;
  return a.type == VALUE_INTEGER && b.type == VALUE_INTEGER ? a.integer == b.integer : value_equal(a, b);
}

INLINE bool has_fixed(const Search *search, const Demand *demand, KindId id) {
  const Kind *kind = kinds_get(search->host->kinds, id);
  for (uint32_t i = 0; i < demand->fixed_count; i++)
    if (!interned_equal(kind_attribute(kind, demand->fixed[i].key), demand->fixed[i].value)) return false;
  return true;
}

INLINE bool has_label(const Demand *demand, Symbol label) {
  return demand->label == label || demand->label == ANY_LABEL;
}

// Binds the item, whose label is right, unless something else speaks against it.
INLINE bool take(Search *search, const Demand *demand, uint32_t item, const KindId *kind) {
  uint32_t *bindings = search->bindings;
  for (uint32_t i = 0; i < demand->rival_count; i++)
    if (bindings[demand->rivals[i]] == item) return false;
  if (demand->fixed_count && !has_fixed(search, demand, *kind)) return false;
  bindings[demand->handle] = item;
  return true;
}

INLINE bool take_node(Search *search, const Demand *demand, uint32_t node) {
  const Host *host = search->host;
  return has_label(demand, host->node_labels.items[node]) && take(search, demand, node, &host->graph.nodes[node]);
}

INLINE bool has_source(MoveKind kind) { return kind == MOVE_OUT || kind == MOVE_BETWEEN; }
INLINE bool has_target(MoveKind kind) { return kind == MOVE_IN || kind == MOVE_BETWEEN; }

// Any list that holds all the candidates gives them in the same order, so this takes the shortest. The ends that the
// move starts from are bound.
INLINE const ItemList *edge_candidates(const Search *search, const Move *move, MoveKind kind) {
  const Host *host = search->host;
  if (kind == MOVE_EDGE) return &host_labelled(host, move->edge.label)->edges;
  const Incidence *incidence = host->incidence.items;
  const ItemList *out = kind != MOVE_IN ? &incidence[search->bindings[move->source]].out : NULL;
  const ItemList *in = kind != MOVE_OUT ? &incidence[search->bindings[move->target]].in : NULL;
  const ItemList *list = kind == MOVE_IN || (kind == MOVE_BETWEEN && in->count < out->count) ? in : out;
  if (list->count <= HUB_DEGREE || move->edge.label == ANY_LABEL) return list;
  const ItemList *labelled = &host_labelled(host, move->edge.label)->edges;
  return labelled->count < list->count ? labelled : list;
}

// Whether the edge has the move's label, and those of its ends that are bound already.
INLINE bool edge_fits(const Search *search, const Move *move, MoveKind kind, uint32_t number) {
  const Edge *edge = &search->host->graph.edges[number];
  uint32_t wrong = (has_source(kind) ? edge->source ^ search->bindings[move->source] : 0) |
                   (has_target(kind) ? edge->target ^ search->bindings[move->target] : 0);
  return !wrong && has_label(&move->edge, search->host->edge_labels.items[number]);
}

INLINE bool take_edge(Search *search, const Move *move, MoveKind kind, uint32_t number) {
  const Edge *edge = &search->host->graph.edges[number];
  return edge_fits(search, move, kind, number) &&
         (kind == MOVE_BETWEEN || take_node(search, &move->node, kind == MOVE_OUT ? edge->target : edge->source)) &&
         (kind != MOVE_EDGE || take_node(search, &move->far, edge->target)) &&
         take(search, &move->edge, number, &edge->kind);
}
