// What a run writes down: the journal of its finished operations, and its events with what they name.
//
// A resumed run executes its program again from the start, and is handed what was finished from the journal. So the
// calls that a program makes here must depend only on the program and on what earlier ones gave.
#pragma once

#include "coordinator/algebra/progress.h"
#include "store/store.h"

// Raised whenever a program makes other journalled calls than it did, or their records change.
enum { JOURNAL_VERSION = 2 };

// Pinned grapes share a table with those that events name, from this index on.
#define FIRST_PIN ((uint64_t)1 << 62)

// The owner sets the first group of fields, and zeroes the rest.
typedef struct {
  Store *store;
  RunId run;
  Progress *progress;
  Pace pace;
  uint64_t stored_events; // by earlier attempts
  bool replay_only;       // an earlier cell of a notebook: it stops where its journal ends, and writes nothing
  uint64_t stop_in_form;  // for such a cell, if it was stopped: in which form, from 1

  uint64_t entries, grapes;
  bool caught_up; // with the earlier attempts
  Buffer entry;
  IdMap calls;
} Journal;

void journal_free(Journal *journal);

// To be called before each top-level form. It fails if the run must stop here.
bool journal_begin_form(Journal *journal, Error *error);

// Overwrites `record` with what `work` wrote into it. The first time, that is done by calling `work`, and the record is
// stored in one batch with work's last writes; on replay it is looked up. A failure with STATUS_FAILED or
// STATUS_INVALID is journalled and replayed too. `work` makes no journalled call and emits no event.
typedef bool (*RecordWork)(void *user, Buffer *record, Error *error);
bool journal_record(Journal *journal, RecordWork work, void *user, Buffer *record, Error *error);
// The same for work that fills a new element.
typedef bool (*ElementWork)(void *user, Element *result, Error *error);
bool journal_element(Journal *journal, ElementWork work, void *user, Element **result, Error *error);
// Fails, for a record that cannot be read.
bool journal_damaged(const Journal *journal, Error *error);

// Reports an event (docs/protocol.md), taking over the JSON. Replay does not repeat it.
void journal_emit(Journal *journal, json_t *event);
// Keeps a grape for clients to fetch, and returns the number that an event names it by.
uint64_t journal_keep_grape(Journal *journal, const Grape *grape);
// Stores a call for derivations and events to name.
CallId journal_keep_call(Journal *journal, Call call);
// From inside journalled work: protects a grape that was read from the store from `gc`, while this run may need it.
void journal_pin(Journal *journal, const Grape *grape);
