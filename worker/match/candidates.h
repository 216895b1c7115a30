// The candidates of a move, in rising order, wherever they come from. They are asked for by number and not by place,
// so the host may be changed and changed back between two questions.
#pragma once

#include "worker/match/take.h"

enum { CANDIDATE_BATCH = 32 };

typedef struct {
  const ItemList *list; // or NULL for the numbers below `count`
  uint32_t count;
} Candidates;

static inline bool move_has_candidates(const Move *move) {
  return move->kind <= MOVE_BETWEEN && move->kind != MOVE_JOIN;
}

void candidates_open(Candidates *candidates, Search *search, const Move *move);
// Gives the first few that are not below `least`, and their number, which is 0 only if there are none.
uint32_t candidates_fill(const Candidates *candidates, uint32_t least, uint32_t batch[CANDIDATE_BATCH]);
// The first of those, or NO_ITEM.
uint32_t candidates_next(const Candidates *candidates, uint32_t least);

// Binds one of the move's candidates, unless something speaks against it.
static inline bool candidate_take(Search *search, const Move *move, uint32_t item) {
  if (move_binds_edge(move)) return take_edge(search, move, move->kind, item);
  return take(search, &move->node, item, &search->host->graph.nodes[item]);
}
