// What a program runs in: the workers, the store and the journal, as one run sees them.
//
// A resumed run executes its program again from the start, and is handed what was finished from the journal. So the
// calls that a program makes here must depend on the program alone, and whatever reads or changes the store must go
// through context_journalled. Any call may wait, while other runs go on. An error whose status is STATUS_UNAVAILABLE
// or STATUS_STOPPED must end the run at once, without another event: it can be resumed.
#pragma once

#include "coordinator/algebra/step.h"
#include "store/upkeep.h"

typedef struct Context Context;

// The algebra. Grapes that come back are the caller's to release.

// Replaces *grape, whose reference the caller owns, with the result. After a failure it is still some grape to release.
bool context_apply(Context *context, const Step *step, Grape **grape, Error *error);
// A grape of one element with new start graphs, from blocks made by block_of_graph. Journalled.
bool context_plant(Context *context, const Slice *blocks, size_t count, Grape **grape, Error *error);
// The same, not journalled, for use inside context_journalled: adds one block's graphs to an element.
bool context_add_block(Context *context, Slice block, Element *element, Error *error);

// Calls `row` for each match of the query in each member, in order, with the member's place and graph, and the JSON
// text that STAGE_QUERY gives. Not journalled. `row` may fail the query.
typedef bool (*RowVisitor)(void *user, uint64_t place, GraphId graph, Slice json, Error *error);
bool context_query(Context *context, Call query, const Element *element, RowVisitor row, void *user, Error *error);

// The tests of a schema, which live as long as the context.
bool context_schema(Context *context, SchemaId id, TestList *tests, Error *error);

// Rule applications that the run has called for so far.
uint64_t context_derived(const Context *context);
// The step that last turned an element with members into one without, or NULL. It holds until the next call here.
typedef struct {
  const char *name;
  Position position;
} StepPlace;
const StepPlace *context_emptied_by(const Context *context);

// The journal.

// To be called before each top-level form. It fails if the run must stop here.
bool context_begin_form(Context *context, Error *error);

// Overwrites `record` with what `work` wrote into it. The first time, that is done by calling `work`, and the record is
// stored in one batch with work's last writes; on replay it is looked up. A failure with STATUS_FAILED or
// STATUS_INVALID is journalled and replayed too. `work` makes no journalled call and emits no event.
typedef bool (*JournalWork)(Context *context, void *user, Buffer *record, Error *error);
bool context_journalled(Context *context, JournalWork work, void *user, Buffer *record, Error *error);

// Reports an event (docs/protocol.md), taking over the JSON. Replay does not repeat it.
void context_emit(Context *context, json_t *event);
// Keeps a grape for clients to fetch, and returns the number that an event names it by.
uint64_t context_keep(Context *context, const Grape *grape);
// Stores a call for clients to fetch.
CallId context_keep_call(Context *context, Call call);
// The same for a list of different tests.
bool context_keep_schema(Context *context, TestList tests, SchemaId *id, Error *error);

// For use inside context_journalled.

Store *context_store(Context *context);
// Protects a grape that was read from the store, such as a tag's, from `gc` for as long as this run may need it.
void context_pin(Context *context, const Grape *grape);
// Long loops tick this, so that other runs get a turn and a cancellation is seen.
Pace context_pace(Context *context);
// Visits the elements that the loops and alternatives in progress still need.
void context_each_held(const Context *context, void (*visit)(void *user, const Element *element), void *user);
// `rollback`: frees the graphs that this run, or an earlier cell of its notebook, made and that neither a tag nor
// `roots` needs. With `everything`, `deleteall`, which a coordinator that serves others refuses.
bool context_rollback(Context *context, const Span *roots, size_t root_count, bool everything, Freed *freed,
                      Error *error);
