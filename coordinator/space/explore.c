#include "coordinator/space/explore.h"

#include "coordinator/algebra/certified.h"
#include "coordinator/algebra/members.h"
#include "coordinator/schedule/judge.h"
#include "coordinator/space/ancestry.h"
#include "coordinator/space/recorder.h"
#include "proto/base/text.h"
#include "proto/rule/codec.h"

#include <inttypes.h>
#include <stdlib.h>

// The coordinator's own rounds are recorded together until there are this many states or successors.
enum { PLAIN_STATES = 256, PLAIN_SUCCESSORS = 1 << 15 };

typedef struct {
  Exploration setup;
  Element *anchor;
  Element *states;  // so far, in the order of their numbers
  Element *waiting; // the last of them, whose transitions are not yet known
  Census census;
  Index *index; // of the states; NULL until something is not replayed
} Explorer;

// One journalled piece of work: the transitions of the first `done` waiting states.
typedef struct Advance {
  Explorer *explorer;
  bool (*work)(struct Advance *advance, Error *error);
  Recorder recorder;
  uint64_t done;
  Element *fresh;
  Buffer conflict;

  // Of the coordinator's own rounds.
  Element *successors;
  GraphId sources[PLAIN_STATES];
  uint64_t counts[PLAIN_STATES];
  Buffer transitions, labels;
} Advance;

static uint64_t first_waiting(const Explorer *explorer) { return explorer->states->size - explorer->waiting->size; }

// As add_members, without the first few.
static void add_after(Element *to, const Element *from, uint64_t skipped) {
  for (size_t i = 0; i < from->spans.count; i++) {
    Span span = from->spans.items[i];
    uint64_t left_out = skipped < span.count ? skipped : span.count;
    element_add(to, span.first + left_out, span.count - left_out, span.schema);
    skipped -= left_out;
  }
}

static bool open_index(Explorer *explorer, const Element *states, Element *fresh, Error *error) {
  Workshop *workshop = explorer->setup.workshop;
  explorer->index =
      index_new_numbering(workshop->store, explorer->setup.budget, judge_shelves(scheduler_team(workshop->scheduler)));
  return index_members(workshop, explorer->index, states, fresh, NULL, error);
}

// record = done bundles transitions movers first_unmoving sized(conflict) element
static bool record_advance(void *user, Buffer *record, Error *error) {
  Advance *advance = user;
  Explorer *explorer = advance->explorer;
  if (!store_check_room(explorer->setup.workshop->store, 0, error) ||
      (!explorer->index && !open_index(explorer, explorer->states, NULL, error)))
    return false;
  advance->recorder = (Recorder){explorer->setup.workshop, explorer->index, element_graph(explorer->anchor, 0),
                                 .census = explorer->census};
  advance->fresh = element_new();
  bool ok = advance->work(advance, error) && recorder_flush(&advance->recorder, error);
  recorder_close(&advance->recorder);
  Census census = advance->recorder.census;
  uint64_t fields[] = {advance->done, census.bundles, census.transitions, census.movers, census.first_unmoving};
  for (size_t i = 0; i < COUNT_OF(fields); i++) buffer_varint(record, fields[i]);
  buffer_sized(record, buffer_slice(&advance->conflict));
  buffer_free(&advance->conflict);
  element_encode(record, advance->fresh);
  element_release(advance->fresh);
  return ok;
}

static bool take_record(Advance *advance, Slice record) {
  Explorer *explorer = advance->explorer;
  Census *census = &explorer->census;
  Cursor in = cursor_over(record);
  uint64_t *fields[] = {&advance->done, &census->bundles, &census->transitions, &census->movers,
                        &census->first_unmoving};
  for (size_t i = 0; i < COUNT_OF(fields); i++) *fields[i] = cursor_varint(&in);
  Slice conflict = cursor_sized(&in);
  if (!explorer->setup.conflict->size) buffer_append(explorer->setup.conflict, conflict.data, conflict.size);
  Element *fresh = element_decode(&in);
  if (!fresh) return false;
  Element *waiting = element_new();
  add_after(waiting, explorer->waiting, advance->done);
  add_members(waiting, fresh);
  add_members(explorer->states, fresh);
  element_release(fresh);
  element_release(explorer->waiting);
  explorer->waiting = waiting;
  return true;
}

static bool journal_advance(Advance *advance, Error *error) {
  Journal *journal = advance->explorer->setup.workshop->journal;
  Buffer record = {0};
  bool ok = journal_record(journal, record_advance, advance, &record, error) &&
            (take_record(advance, buffer_slice(&record)) || journal_damaged(journal, error));
  buffer_free(&record);
  return ok;
}

// Rounds on the workers.

static bool take_transitions(void *user, const Outcome *outcome, Error *error) {
  Advance *advance = user;
  const Answer *answer = outcome->answer;
  advance->done = outcome->place + answer->finished;
  if (!workshop_store_outcome(advance->explorer->setup.workshop, outcome, advance->fresh, NULL, error)) return false;
  if (!advance->conflict.size && text_valid(answer->conflict))
    buffer_append(&advance->conflict, answer->conflict.data, answer->conflict.size);
  Listing listing = {first_waiting(advance->explorer) + outcome->place, .transitions = answer->transitions,
                     answer->labels, answer->certificates.size / sizeof(Hash), *outcome->offering};
  // A part of a divided search lists transitions of its state, but neither finishes it nor says where to go on.
  for (size_t i = 0; i < outcome->range_count; i++) listing.state_count += outcome->ranges[i].count;
  *outcome->offering = (Offering){0};
  return recorder_add(&advance->recorder, listing, error);
}

static bool pass_over_waiting(Advance *advance, Error *error) {
  Explorer *explorer = advance->explorer;
  PassPlan plan = {explorer->waiting, .index = explorer->index, .take = take_transitions,
                   .user = advance,   .numbering = true,        .successors = advance->fresh};
  return workshop_commission(explorer->setup.workshop, explorer->setup.stage, plan, error);
}

// Rounds by the plain operators, one state at a time.

// Lists the successors as a worker would have.
static bool list_successors(Advance *advance, Error *error) {
  Workshop *workshop = advance->explorer->setup.workshop;
  Ancestry ancestry = {.store = workshop->store};
  LabelTable labels = {0};
  const Span *span = advance->successors->spans.items;
  bool ok = true, related;
  for (uint64_t state = 0, place = 0, offset = 0; ok && state < advance->done; state++) {
    for (uint64_t end = place + advance->counts[state]; place < end; place++) {
      Slice label;
      ok = ancestry_label(&ancestry, advance->sources[state], span->first + offset, &label, &related, error) &&
           pace_tick(workshop_pace(workshop), error);
      if (!ok) break;
      buffer_varint(&advance->transitions, label_table_add(&labels, label) + 1);
      buffer_varint(&advance->transitions, place);
      offset = (offset + 1) % span->count;
      span += offset == 0;
    }
    buffer_byte(&advance->transitions, 0);
  }
  label_table_write(&labels, &advance->labels);
  label_table_free(&labels);
  ancestry_free(&ancestry);
  return ok;
}

static bool number_successors(Advance *advance, Error *error) {
  Explorer *explorer = advance->explorer;
  Workshop *workshop = explorer->setup.workshop;
  uint64_t count = advance->successors->size;
  Offering offering = {.firsts = memory_new(count + 1, sizeof(Ordinal))};
  if (!index_members(workshop, explorer->index, advance->successors, advance->fresh, offering.firsts, error) ||
      !list_successors(advance, error)) {
    offering_free(&offering);
    return false;
  }
  workshop->progress->duplicates += count - advance->fresh->size;
  Listing listing = {first_waiting(explorer),        advance->done, buffer_slice(&advance->transitions),
                     buffer_slice(&advance->labels), count,         offering};
  return recorder_add(&advance->recorder, listing, error);
}

static bool apply_round(Advance *advance, GraphId state, SchemaId schema, Error *error) {
  const Exploration *setup = &advance->explorer->setup;
  Element *alone = element_of(state, schema);
  Grape *grape = grape_new(NULL, alone);
  element_release(alone);
  bool ok = setup->applier.apply(setup->applier.context, setup->round, &grape, error);
  add_members(advance->successors, grape->last);
  advance->sources[advance->done] = state;
  advance->counts[advance->done++] = grape->last->size;
  grape_release(grape);
  return ok;
}

static bool advance_plainly(Explorer *explorer, uint64_t most, Error *error) {
  Held *held = explorer->setup.applier.held;
  Advance advance = {explorer, number_successors, .successors = element_new()};
  vector_push(&held->elements, advance.successors);
  const Span *span = explorer->waiting->spans.items;
  bool ok = true;
  for (uint64_t offset = 0; ok && advance.done < most && advance.done < explorer->waiting->size &&
                            advance.successors->size < PLAIN_SUCCESSORS;) {
    ok = apply_round(&advance, span->first + offset, span->schema, error);
    offset = (offset + 1) % span->count;
    span += offset == 0;
  }
  ok = ok && journal_advance(&advance, error);
  held->elements.count--;
  element_release(advance.successors);
  buffer_free(&advance.transitions);
  buffer_free(&advance.labels);
  return ok;
}

static bool advance_once(Explorer *explorer, Error *error) {
  if (!explorer->setup.stage) return advance_plainly(explorer, PLAIN_STATES, error);
  uint64_t asked = explorer->waiting->size;
  Advance advance = {explorer, .work = pass_over_waiting};
  progress_begin_step(explorer->setup.workshop->progress, step_place(explorer->setup.round));
  // The pass ends before a state that a worker has given up on.
  return journal_advance(&advance, error) && (advance.done == asked || advance_plainly(explorer, 1, error));
}

// The start.

static bool plant_anchor(void *workshop, Element *result, Error *error) {
  Buffer block = {0};
  Kinds *kinds = kinds_new();
  block_of_graph(&block, &(Graph){0}, kinds);
  bool ok = workshop_store(workshop, buffer_slice(&block), NULL, 0, result, error);
  kinds_destroy(kinds);
  buffer_free(&block);
  return ok;
}

typedef struct {
  Explorer *explorer;
  const Element *members;
} Start;

static bool find_starts(void *user, Element *result, Error *error) {
  const Start *start = user;
  return open_index(start->explorer, start->members, result, error);
}

static bool visit_all(Explorer *explorer, Grape **grape, Error *error) {
  Held *held = explorer->setup.applier.held;
  Element *states = explorer->states;
  uint64_t starts = explorer->waiting->size;
  add_members(states, explorer->waiting);
  grape_become(grape, grape_new(NULL, states));
  vector_push(&held->elements, explorer->anchor);
  vector_push(&held->elements, states);
  if (explorer->setup.stage) commission_expect(explorer->setup.stage, true, UINT64_MAX);
  bool ok = true;
  while (ok && explorer->waiting->size) ok = advance_once(explorer, error);
  held->elements.count -= 2;
  if (!ok && error->status == STATUS_STOPPED)
    error_prefix(error, "`explore` was cut short after %" PRIu64 " states, so there is no space: ", states->size);
  if (!ok) return false;
  Census census = explorer->census;
  states->duplicates = census.transitions - (states->size - starts);
  StateSpace space = {
      element_graph(explorer->anchor, 0),     census.bundles, starts, census.transitions, states->size - census.movers,
      .first_deadlock = census.first_unmoving};
  if (explorer->setup.stage)
    stage_encode(&space.round, &(Stage){STAGE_ROUTINE, .step_count = 1, .steps = explorer->setup.round});
  grape_become(grape, grape_of_space(states, space));
  return true;
}

bool explore_space(Exploration exploration, Grape **grape, Error *error) {
  Workshop *workshop = exploration.workshop;
  Explorer explorer = {exploration, .states = element_new()};
  progress_begin_step(workshop->progress, step_place(exploration.round));
  bool ok =
      journal_element(workshop->journal, plant_anchor, workshop, &explorer.anchor, error) &&
      journal_element(workshop->journal, find_starts, &(Start){&explorer, (*grape)->last}, &explorer.waiting, error) &&
      visit_all(&explorer, grape, error);
  index_destroy(explorer.index);
  element_release(explorer.anchor);
  element_release(explorer.states);
  element_release(explorer.waiting);
  return ok;
}
