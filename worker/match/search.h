// Runs a plan on a host.
#pragma once

#include "worker/match/lookup.h"
#include "worker/match/recall.h"

typedef enum {
  FLOW_ON,     // go on to the next match; as a result, there are no more
  FLOW_DONE,   // no more are wanted
  FLOW_FAILED, // the runtime says why
} Flow;

// Sees each match. It may try patches on the host, after host_reserve, if it undoes them.
typedef Flow (*MatchVisitor)(void *context, const Valuation *match);

typedef struct {
  Valuation valuation; // over `bindings`
  const Shapes *shapes;
  const Plans *plans;
  const Host *host;
  Arena *arena;              // the compilation's
  uint64_t round;            // differs for each host, if there are groups
  uint32_t *bindings;        // by handle
  bool *has_candidate;       // by handle
  const uint32_t *from;      // the match to start at, or NULL
  struct Division *division; // if the first level is searched in a window
  MatchVisitor visit;
  void *context;

  uint32_t long_list;       // with this many candidates, lookups and the recall are worth their while
  uint32_t scanned_list;    // with this many, a move is left to scan_move
  uint64_t recall_name;     // or 0 if the definition is not one that a recall can follow
  bool recording;           // the recall is to hear of all that is read
  uint64_t matches, effort; // so far; the latter counts the candidates that scan_move has tried
  // Each is NULL until it is needed, and again after search_end.
  Logbook *logbook;
  Recall *recall;
  Lookup **lookups; // by handle
} Search;

// Runs a plan with the search's `from`, `visit` and `context`.
Flow search_run(Search *search, const Move *plan);
// Runs the plan of a level or a group, with the handles around it bound. A visitor or a filter may call this.
Flow search_within(Search *search, const Move *plan, const uint32_t *from, MatchVisitor visit, void *context);

// Make a MOVE_FILTER or a MOVE_MATE without going on. False on a failure too.
bool search_passes(Search *search, const Move *move);
bool search_take_mate(Search *search, const Move *move);

// Keeps the host's logbook open until search_end.
static inline Logbook *search_logbook(Search *search) {
  if (!search->logbook) search->logbook = host_open_logbook(search->host);
  return search->logbook;
}

void search_close_logbook(Search *search);
// Must come before the host is another.
static inline void search_end(Search *search) {
  if (search->logbook) search_close_logbook(search);
}
