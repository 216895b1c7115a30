// The inside of a context, for the run that owns it and for the files of the algebra.
#pragma once

#include "coordinator/algebra/context.h"
#include "coordinator/schedule/scheduler.h"

// Raised whenever a program makes other journalled calls than it did, or their records change.
enum { JOURNAL_VERSION = 1 };

// Pinned grapes share a table with those that events name, from this index on.
#define FIRST_PIN ((uint64_t)1 << 62)

// Where a run stands. It outlives the context, and `status` reads it.
typedef struct {
  uint64_t events;  // emitted, or passed over in replay
  uint64_t forms;   // begun
  uint64_t steps;   // begun
  uint64_t graphs;  // stored
  uint64_t derived; // rule applications
  uint64_t duplicates;
  char step_name[64];
  uint32_t step_line;
} Progress;

// All of it is borrowed.
typedef struct {
  Store *store;
  IndexBudget *budget;
  Scheduler *scheduler;
  Share *share;
  Progress *progress;
  RunId run;
  bool plain;
  uint64_t max_graphs;    // 0 for no limit
  uint64_t stored_events; // by earlier attempts
  bool replay_only;       // an earlier cell of a notebook: it stops where its journal ends, and writes nothing
  uint64_t stop_in_form;  // for such a cell, if it was stopped: in which form, from 1
  bool (*rollback)(void *owner, const Span *roots, size_t root_count, bool everything, Freed *freed, Error *error);
  void *owner;
} ContextSetup;

typedef struct Scope Scope;

enum { SCOPE_COUNT = 3 };

struct Context {
  ContextSetup setup;
  Arena arena; // for schemas

  uint64_t journalled, kept;
  bool replaying;
  Buffer entry;

  IdMap stored_calls;
  IdMap schema_places;
  VECTOR(TestList) schemas;

  // What the loops and alternatives in progress will come back to, which `rollback` must keep.
  VECTOR(const Grape *) held_grapes;
  VECTOR(const Element *) held_unions;

  unsigned depth;             // of context_apply
  Scope *scopes[SCOPE_COUNT]; // of `dist`, the latest first

  // What the stage that made this element found out about the goal of the search that it was part of.
  Element *goal_element;
  const Test *goal_test;
  bool goal_found;

  StepPlace emptied_by;
  Kinds *names; // interns the text of `emptied_by`, which outlives the step
};

Context *context_new(const ContextSetup *setup);
void context_destroy(Context *context);

// Names the step for the progress line.
void context_begin_step(Context *context, StepPlace place);
// Adds a block that a worker made, with a certificate for each graph or NULL.
bool context_store_block(Context *context, Slice block, const Hash *certificates, SchemaId schema, Element *element,
                         Error *error);
// A journalled operation that fills a new element, and may add a number to it. `remark` may be NULL for the caller.
typedef bool (*ElementWork)(Context *context, void *user, Element *result, uint64_t *remark, Error *error);
bool context_element(Context *context, ElementWork work, void *user, Element **result, uint64_t *remark, Error *error);
// Runs one stage, which is the same for every schema, over an element.
bool context_pass(Context *context, const Stage *stage, PassPlan plan, Error *error);
void context_note_emptied(Context *context, StepPlace place);
void context_forget_goal(Context *context);
