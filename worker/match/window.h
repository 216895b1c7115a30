// Divides one search into parts that can run in different places.
//
// A plan starts with moves that have at most one candidate. The candidates of the first move that has more are the
// search's positions, which depend on the definition and the graph alone. A search that comes to no such move before
// an optional item, a path or a match has one position, and one that ends before it has none.
#pragma once

#include "worker/match/candidates.h"

typedef struct {
  uint32_t from, to; // the positions [from, to); `to` may lie beyond the last
  // Unless it is NULL, this is asked between two positions whether to end the search there.
  bool (*should_pause)(void *context);
  void *context;

  // The search sets these. A later one may go on with `from` at `reached`, and a match there as its bookmark.
  uint32_t reached; // the position in hand, also during a visit; after a pause, the first that is not searched
  bool paused;
} Window;

// A search under way in a window.
typedef struct Division {
  Window *window;
  const Move *move; // the divided one, or where an undivided search goes on
  bool divided;
  Candidates candidates;
  uint32_t item; // no candidate before position `reached` is this high, and none from there on is lower
} Division;

// Makes the moves before the divided one, and gives the number of positions: 0 if the runtime failed.
uint32_t division_start(Division *division, Search *search, const Move *plan);
// Goes to the window's first position, or to that of the bookmark unless it is NULL.
void division_seek(Division *division, const uint32_t *from);
// Takes the place of running the plan. It starts at the position in hand.
Flow division_run(Division *division, Search *search);
