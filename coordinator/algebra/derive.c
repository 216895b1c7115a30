#include "coordinator/algebra/derive.h"

#include "proto/base/text.h"

Branch branch_of_rule(Journal *journal, const Step *rule) {
  return (Branch){.rule = rule->rule,
                  .call = journal_keep_call(journal, rule->rule),
                  .parallel = rule->parallel,
                  .limit = rule->count};
}

Deriver deriver_of_rule(const Step *rule, const Branch *branch) {
  return (Deriver){.commission.stage = {.branch_count = 1, .branches = branch, .distinct = rule->local_distinct},
                   .distinctness = rule->local_distinct ? DISTINCT_IN_ELEMENT : DISTINCT_NO,
                   .rules = step_place(rule)};
}

// One run of the stage.
typedef struct {
  Workshop *workshop;
  Deriver *deriver;
  PassPlan plan;
  Scopes *scopes; // of a distinct stage
  Grape *scope;   // for `dist`, the grape

  Element *open;
  Portions portions;
  StageNews news;
  uint64_t passed;
  bool stuck;
  bool indexed; // the result is the top level of the latest scope
} Yield;

static bool take_successors(void *user, const Outcome *outcome, Error *error) {
  Yield *yield = user;
  StageNews *news = &yield->news;
  const Answer *answer = outcome->answer;
  if (news->goal == GOAL_ABSENT) news->goal = answer->goal;
  news->derived |= answer->derived > 0;
  news->barren |= answer->barren > 0;
  if (!news->conflict.size && text_valid(answer->conflict))
    buffer_append(&news->conflict, answer->conflict.data, answer->conflict.size);
  yield->passed += answer->passed;
  yield->stuck = answer->stuck;
  return workshop_store_outcome(yield->workshop, outcome, yield->open, &yield->portions, error);
}

// record  = flags sized(conflict) portion...
// portion = end part rounds element
enum { FLAG_GOAL = 3, FLAG_DERIVED = 4, FLAG_PASSED = 8, FLAG_BARREN = 16 };

static void write_record(Buffer *record, const Yield *yield) {
  const StageNews *news = &yield->news;
  buffer_varint(record, news->goal | (news->derived ? FLAG_DERIVED : 0) | (yield->passed ? FLAG_PASSED : 0) |
                            (news->barren ? FLAG_BARREN : 0));
  buffer_sized(record, buffer_slice(&news->conflict));
  for (size_t i = 0; !yield->stuck && i < yield->portions.count; i++) {
    const Portion *portion = &yield->portions.items[i];
    buffer_varint(record, portion->end);
    buffer_varint(record, portion->milestone.part);
    buffer_varint(record, portion->milestone.rounds);
    element_encode(record, portion->graphs);
  }
}

static bool read_record(Slice record, Portions *portions, StageNews *news) {
  Cursor in = cursor_over(record);
  uint64_t flags = cursor_varint(&in);
  Slice conflict = cursor_sized(&in);
  news->goal = (Goal)(flags & FLAG_GOAL);
  news->derived |= (flags & FLAG_DERIVED) != 0;
  news->passed |= (flags & FLAG_PASSED) != 0;
  news->barren |= (flags & FLAG_BARREN) != 0;
  if (!news->conflict.size) buffer_append(&news->conflict, conflict.data, conflict.size);
  while (cursor_left(&in)) {
    Portion portion = {.end = (EntryKind)cursor_below(&in, ENTRY_STUCK + 1)};
    portion.milestone.part = cursor_varint(&in);
    portion.milestone.rounds = cursor_varint(&in);
    if ((portion.graphs = element_decode(&in))) vector_push(portions, portion);
  }
  return !in.failed;
}

static bool run_stage(void *user, Buffer *record, Error *error) {
  Yield *yield = user;
  Workshop *workshop = yield->workshop;
  const Stage *stage = &yield->deriver->commission.stage;
  Progress before = *workshop->progress;
  yield->plan.take = take_successors;
  yield->plan.user = yield;
  // So that a loop stops at the round that passes the limit, and not many before it.
  if (stage->whole_grape && workshop->max_graphs)
    yield->plan.max_graphs = workshop->max_graphs > before.graphs ? workshop->max_graphs - before.graphs : 1;
  yield->plan.successors = yield->open = element_new();
  // A loop that stores no graph still makes the journal grow.
  bool ok = store_check_room(workshop->store, 0, error) &&
            (!stage->distinct || scopes_open(yield->scopes, yield->scope, &yield->plan.index, error)) &&
            workshop_commission(workshop, &yield->deriver->commission, yield->plan, error);
  if (stage->distinct) yield->open->duplicates = yield->passed - yield->open->size;
  if (yield->open->size || !yield->plan.milestones)
    vector_push(&yield->portions, (Portion){element_retain(yield->open), .end = ENTRY_DONE});
  write_record(record, yield);
  if (yield->stuck) { // it will all be done again
    workshop->progress->derived = before.derived;
    workshop->progress->duplicates = before.duplicates;
  }
  yield->indexed = yield->scope != NULL;
  element_release(yield->open);
  portions_free(&yield->portions);
  buffer_free(&yield->news.conflict);
  return ok;
}

static bool journal_stage(Yield *yield, Portions *portions, StageNews *news, Error *error) {
  Journal *journal = yield->workshop->journal;
  Buffer record = {0};
  bool ok = journal_record(journal, run_stage, yield, &record, error) &&
            (read_record(buffer_slice(&record), portions, news) || journal_damaged(journal, error));
  buffer_free(&record);
  return ok;
}

bool derive_portions(Workshop *workshop, Deriver *deriver, const Element *members, const Milestone *milestones,
                     Portions *portions, StageNews *news, Error *error) {
  Yield yield = {workshop, deriver, .plan = {.members = members, .milestones = milestones}};
  return journal_stage(&yield, portions, news, error);
}

bool derive_successors(Scopes *scopes, Deriver *deriver, Grape *grape, Grape **result, StageNews *news, Error *error) {
  Yield yield = {scopes->workshop,
                 deriver,
                 {.members = grape->last},
                 scopes,
                 .scope = deriver->distinctness == DISTINCT_IN_GRAPE ? grape : NULL};
  Portions portions = {0};
  bool ok = journal_stage(&yield, &portions, news, error);
  deriver->stuck = ok && !portions.count;
  *result = ok && portions.count ? grape_new(grape, portions.items[0].graphs) : NULL;
  portions_free(&portions);
  if (*result && yield.indexed) scopes_close(scopes, *result);
  return ok;
}

StepPlace deriver_culprit(const Deriver *deriver, const Element *members, const StageNews *news, Buffer *text) {
  if (news->passed || !news->derived) return news->passed ? deriver->dist : deriver->rules;
  // A routine's own steps may drop what they derive, so nothing points to the schema.
  bool has_schema = false, is_routine = deriver->commission.stage.kind == STAGE_ROUTINE;
  for (size_t i = 0; i < members->spans.count && !is_routine; i++) has_schema |= members->spans.items[i].schema != 0;
  if (!has_schema && !deriver->checks.name) return deriver->rules;
  if (has_schema) buffer_printf(text, "%s under the schema%s", deriver->rules.name, deriver->checks.name ? " or " : "");
  if (deriver->checks.name) buffer_print(text, deriver->checks.name);
  return (StepPlace){buffer_string(text), (has_schema ? deriver->rules : deriver->checks).position};
}
