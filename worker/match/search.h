// Runs a plan on a host.
#pragma once

#include "worker/match/lookup.h"
#include "worker/match/plan.h"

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
  const Lookup **lookups;    // by handle; NULL after search_end
  Arena tables;              // holds them
  struct Division *division; // if the first level is searched in a window
  MatchVisitor visit;
  void *context;
} Search;

// Runs a plan with the search's `from`, `visit` and `context`.
Flow search_run(Search *search, const Move *plan);
// Runs the plan of a level or a group, with the handles around it bound. A visitor or a filter may call this.
Flow search_within(Search *search, const Move *plan, const uint32_t *from, MatchVisitor visit, void *context);

// Make a MOVE_FILTER or a MOVE_MATE without going on. False on a failure too.
bool search_passes(Search *search, const Move *move);
bool search_take_mate(Search *search, const Move *move);

void search_drop_lookups(Search *search);
// Must come before the host is another.
static inline void search_end(Search *search) {
  if (search->tables.total) search_drop_lookups(search);
}
