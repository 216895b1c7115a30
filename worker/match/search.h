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
  const Host *host;
  uint32_t *bindings;     // by handle
  bool *has_candidate;    // by handle
  const uint32_t *from;   // the match to start at, or NULL
  const Lookup **lookups; // by handle; NULL outside search_run
  Arena tables;           // holds them
  MatchVisitor visit;
  void *context;
} Search;

Flow search_run(Search *search, const Move *plan);
