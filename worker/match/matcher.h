// Finds the matches of one definition with its arguments, in an order that depends on it and the graph alone.
#pragma once

#include "worker/expression/columns.h"
#include "worker/match/window.h"

// Lives in the compilation's arena, and keeps its plans there. What it learns about a large host stays in that host.
typedef struct Matcher Matcher;

Matcher *matcher_new(const Compilation *compilation);
const Shapes *matcher_shapes(const Matcher *matcher);
// Of a query.
const Columns *matcher_columns(const Matcher *matcher);

// Visits the matches in an indexed host; of a conditional constraint, those of IF that do not extend to THEN.
// `from`, unless it is NULL, holds the bindings of the pattern's own handles in the match to start at: earlier ones are
// skipped without being searched for. On a failure the definition is blamed.
//
// Of a rule with levels it visits the applications instead. The bindings, and `from`, are then as application.h says,
// and the visitor's trials need no host_reserve.
Flow matcher_run(Matcher *matcher, const Host *host, const uint32_t *from, MatchVisitor visit, void *context);

// How many positions the search has, as window.h defines them. A search that fails before it divides has one.
uint32_t matcher_positions(Matcher *matcher, const Host *host);
// As matcher_run, for the matches in a window, of which `from` must be one. Windows that adjoin give the matches in
// the order of the whole search. A pause gives FLOW_DONE.
Flow matcher_run_window(Matcher *matcher, const Host *host, Window *window, const uint32_t *from, MatchVisitor visit,
                        void *context);

// Gives aggregates their values in an indexed host, for any match there. The matcher must not run until it is closed.
const Aggregator *matcher_open(Matcher *matcher, const Host *host);
void matcher_close(Matcher *matcher);

// For tests. From so many candidates on, at least 1, a move uses lookups and the recall. Above FLAT_ITEMS + 1, it can
// search only hosts whose index is freshly built.
void matcher_set_long_list(Matcher *matcher, uint32_t count);
// How many candidates of long lists and joins it has tried so far.
uint64_t matcher_effort(const Matcher *matcher);
