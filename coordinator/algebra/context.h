// What a program runs in: the algebra, the workers, the store and the journal, as one run sees them.
//
// Whatever reads or changes the store must go through context_journalled, for the reasons in journal.h. Any call may
// wait, while other runs go on. An error whose status is STATUS_UNAVAILABLE or STATUS_STOPPED must end the run at once,
// without another event: it can be resumed.
#pragma once

#include "coordinator/algebra/checks.h"
#include "coordinator/algebra/notes.h"
#include "store/upkeep.h"

// All of it is borrowed.
typedef struct {
  Store *store;
  IndexBudget *budget;
  Scheduler *scheduler;
  Share *share;
  Progress *progress;
  RunId run;
  bool plain;
  uint64_t max_graphs; // 0 for no limit
  Tallies *tallies;    // as in a Workshop
  // As in a Journal.
  uint64_t stored_events;
  bool replay_only;
  uint64_t stop_in_form;
  bool (*rollback)(void *owner, const Span *roots, size_t root_count, bool everything, Freed *freed, Error *error);
  void *owner;
} ContextSetup;

typedef struct Context Context;

Context *context_new(const ContextSetup *setup);
void context_destroy(Context *context);

// The algebra. Grapes that come back are the caller's to release.

// Replaces *grape, whose reference the caller owns, with the result. After a failure it is still some grape to release.
bool context_apply(Context *context, const Step *step, Grape **grape, Error *error);
// A grape of one element with new start graphs, from blocks made by block_of_graph. Journalled.
bool context_plant(Context *context, const Slice *blocks, size_t count, Grape **grape, Error *error);
// The same, not journalled, for use inside context_journalled: adds one block's graphs to an element.
bool context_add_block(Context *context, Slice block, Element *element, Error *error);
// As query_members.
bool context_query(Context *context, Call query, const Element *element, RowVisitor row, void *user, Error *error);
// As measure_members.
bool context_measure(Context *context, const Step *step, const Element *element, Buffer *values, Error *error);

// What steps have noted, for the caller to tell and to drop.
Notes *context_notes(Context *context);
// For the helpers of coordinator/space, which journal their own work.
Workshop *context_workshop(Context *context);

// Rule applications that the run has called for so far.
uint64_t context_derived(const Context *context);
// The step that last turned an element with members into one without, or NULL. It holds until the next call here.
const StepPlace *context_emptied_by(const Context *context);

// As journal_record.
typedef bool (*JournalWork)(Context *context, void *user, Buffer *record, Error *error);
bool context_journalled(Context *context, JournalWork work, void *user, Buffer *record, Error *error);

// For use inside context_journalled.

Store *context_store(Context *context);
// Long loops tick this, so that other runs get a turn and a cancellation is seen.
Pace context_pace(Context *context);
// Visits the elements that the loops and alternatives in progress still need.
void context_each_held(const Context *context, void (*visit)(void *user, const Element *element), void *user);
// `rollback`: frees the graphs that this run, or an earlier cell of its notebook, made and that neither a tag nor
// `roots` needs. With `everything`, `deleteall`, which a coordinator that serves others refuses.
bool context_rollback(Context *context, const Span *roots, size_t root_count, bool everything, Freed *freed,
                      Error *error);

// As the functions of journal.h and schemas.h that they are named for.

bool context_begin_form(Context *context, Error *error);
void context_emit(Context *context, json_t *event);
uint64_t context_keep(Context *context, const Grape *grape);
CallId context_keep_call(Context *context, Call call);
void context_pin(Context *context, const Grape *grape);
bool context_schema(Context *context, SchemaId id, TestList *tests, Error *error);
bool context_keep_schema(Context *context, TestList tests, SchemaId *id, Error *error);
