// The workers and the store as one run uses them: what the operators' helpers work with.
#pragma once

#include "coordinator/algebra/journal.h"
#include "coordinator/algebra/schemas.h"
#include "coordinator/schedule/scheduler.h"

// All of it is borrowed.
typedef struct {
  Store *store;
  Scheduler *scheduler;
  Share *share;
  Progress *progress;
  Journal *journal;
  Schemas *schemas;
  uint64_t max_graphs; // 0 for no limit
  Tallies *tallies;    // that the workers' are added to, or NULL
} Workshop;

static inline Pace workshop_pace(const Workshop *workshop) { return task_pace(workshop->share->task); }

// A stage with its bytes for each schema met so far, which a loop keeps from round to round. The owner sets `stage`,
// whose `schema` is ignored, and zeroes the rest.
typedef struct {
  Stage stage;
  VECTOR(EncodedStage) encodings;
  Arena arena;

  // As a loop's whole round.
  Forecast forecast;
  Pass *sequel;
} Commission;

void commission_free(Commission *commission);
// For a loop whose round is this stage with `dist`: the next is its first, or not, and so many follow that for certain
// unless one keeps nothing or meets the goal.
void commission_expect(Commission *commission, bool first, uint64_t rounds_left);
// Runs the stage over the plan's members. The plan needs no `kind`, `stages`, `forecast` or `sequel`.
bool workshop_commission(Workshop *workshop, Commission *commission, PassPlan plan, Error *error);
// The same for a stage that is run once.
bool workshop_pass(Workshop *workshop, Stage stage, PassPlan plan, Error *error);

// Stores a packed block, with a certificate for each graph or NULL, and adds its graphs to the element.
bool workshop_store(Workshop *workshop, Slice block, const Hash *certificates, SchemaId schema, Element *element,
                    Error *error);

// A group of graphs in a roster, and the entry that closed it.
typedef struct {
  Element *graphs;
  EntryKind end;
  Milestone milestone;
} Portion;

// All zeros is empty.
typedef VECTOR(Portion) Portions;

void portions_free(Portions *portions);
// Fails, for a roster that makes no sense.
bool roster_malformed(Error *error);

// Stores all the blocks of an outcome, counts its successors, and adds them to the element. Wherever a routine's roster
// closes a group, the element's members move to a new portion. A distinct stage closes none, and needs no `portions`.
bool workshop_store_outcome(Workshop *workshop, const Outcome *outcome, Element *element, Portions *portions,
                            Error *error);
