// The candidates of a move, in rising order, wherever they come from. They are asked for by number and not by place,
// so the host may be changed and changed back between two questions.
#pragma once

#include "worker/match/take.h"

enum { CANDIDATE_BATCH = 32, MOST_LISTS = 8 };

// Those in a lookup; or else in any of the lists; or if there is none, the numbers below `count`.
typedef struct {
  const Host *host;
  Lookup *lookup;
  uint32_t count, list_count;
  const ItemList *lists[MOST_LISTS];
  Topic topics[MOST_LISTS]; // what a change to each list is a change to; one even if there is no list
} Candidates;

static inline bool move_has_candidates(const Move *move) { return move->kind <= MOVE_BETWEEN; }

// These depend on the move, the bindings and the graph alone.
void candidates_open(Candidates *candidates, Search *search, const Move *move);
// Leaves out some that the move's shortcut shows to fail, if that pays. False if it does not yet, but soon will.
bool candidates_narrow(Candidates *candidates, Search *search, const Move *move);

// Gives the first few that are not below `least`, and their number, which is 0 only if there are none.
uint32_t candidates_fill(const Candidates *candidates, uint32_t least, uint32_t batch[CANDIDATE_BATCH]);
// The first of those, or NO_ITEM.
uint32_t candidates_next(const Candidates *candidates, uint32_t least);

// Binds one of the move's candidates, unless something speaks against it.
INLINE bool candidate_take(Search *search, const Move *move, uint32_t item) {
  switch (move->kind) {
  case MOVE_EDGE: return take_edge(search, move, MOVE_EDGE, item);
  case MOVE_OUT: return take_edge(search, move, MOVE_OUT, item);
  case MOVE_IN: return take_edge(search, move, MOVE_IN, item);
  case MOVE_BETWEEN: return take_edge(search, move, MOVE_BETWEEN, item);
  default: return take(search, &move->node, item, &search->host->graph.nodes[item]);
  }
}
