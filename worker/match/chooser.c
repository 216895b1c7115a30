#include "worker/match/chooser.h"

#include "proto/base/limits.h"
#include "proto/rule/application.h"
#include "worker/match/dangling.h"
#include "worker/match/scratch.h"

typedef VECTOR(uint32_t) Record;

struct Chooser {
  Search *search;
  Runtime *runtime;
  const Definition *rule;
  bool has_choices;   // some level is no `forall`
  Dangling *dangling; // NULL if there is nothing to judge
  // The application in hand and the one before. The rule's own match has a count before it, like any other.
  Record record, previous;
  uint32_t *resume; // by handle: the match of a level that the search goes on after
  // How much of the record came after the slowest wheel that has turned since an application last met the dangling
  // condition; SIZE_MAX if none has.
  size_t barren_tail;
};

// From best to worst. Leaving out what is doomed spares going through all the other choices for nothing.
typedef enum {
  OUTCOME_MET,
  OUTCOME_DOOMED, // met, but only in ways that break the dangling condition
  OUTCOME_UNMET,
} Outcome;

// The search for what one level adds to the match around it.
typedef struct {
  Chooser *chooser;
  uint32_t level;
  bool skips; // the first match was taken before
  uint32_t count;
  Outcome outcome;
} Taking;

Chooser *chooser_new(Search *search, const Definition *rule) {
  Chooser *chooser = arena_new(search->arena, 1, sizeof *chooser);
  *chooser =
      (Chooser){search, search->valuation.runtime, rule, .dangling = dangling_new(rule, search->shapes, search->arena),
                .resume = arena_new(search->arena, search->shapes->slot_count, sizeof(uint32_t))};
  for (uint32_t i = 1; i < rule->level_count; i++) chooser->has_choices |= rule->levels[i].quantifier != LEVEL_FORALL;
  return chooser;
}

static inline void record(Chooser *chooser, const uint32_t *numbers, size_t count) {
  Record *to = &chooser->record;
  scratch_reserve(chooser->search->arena, to, to->count + count);
  for (size_t i = 0; i < count; i++) to->items[to->count++] = numbers[i];
}

static Taking take(Chooser *chooser, uint32_t number, bool resumes);

// Records the levels of an `either` from `inner` on, taking the first that can be met.
static Outcome take_branch(Chooser *chooser, const Level *either, uint32_t inner) {
  Outcome best = OUTCOME_UNMET;
  for (; inner < either->end; inner = chooser->rule->levels[inner].end) {
    if (best == OUTCOME_MET) {
      record(chooser, &(uint32_t){0}, 1);
      continue;
    }
    Outcome outcome = take(chooser, inner, false).outcome;
    if (outcome < best) best = outcome;
  }
  return best;
}

// Records the match that the search has bound, with the first choices for the levels inside it.
static Outcome complete(Chooser *chooser, uint32_t number) {
  const Level *levels = chooser->rule->levels, *level = &levels[number];
  const uint32_t *bindings = chooser->search->bindings;
  record(chooser, bindings + level->pattern.first_item, level->pattern.item_count);
  if (chooser->record.count > LIMIT_BINDINGS) {
    runtime_fail(chooser->runtime, STATUS_FAILED, (Position){0},
                 "one application binds more than the limit of %d nodes and edges", LIMIT_BINDINGS);
    return OUTCOME_UNMET;
  }
  if (level->quantifier == LEVEL_EITHER) return take_branch(chooser, level, number + 1);
  Outcome worst = OUTCOME_MET;
  if (chooser->dangling && chooser->has_choices) {
    if (dangling_is_sure(chooser->dangling, number, bindings)) worst = OUTCOME_DOOMED;
    if (number == 0 && worst != OUTCOME_MET) return worst;
  }
  for (uint32_t inner = number + 1; inner < level->end && worst != OUTCOME_UNMET; inner = levels[inner].end) {
    Outcome outcome = take(chooser, inner, false).outcome;
    if (outcome > worst) worst = outcome;
  }
  return worst;
}

// A survey may cost much more than one application, so it waits until the first choices have proved not to do.
static Outcome complete_own(Chooser *chooser) {
  Dangling *dangling = chooser->has_choices ? chooser->dangling : NULL;
  Search *search = chooser->search;
  size_t start = chooser->record.count;
  if (dangling) dangling_start(dangling, search->host);
  Outcome outcome = complete(chooser, 0);
  if (!dangling || outcome != OUTCOME_MET || chooser->runtime->failed ||
      !dangling_in(dangling, search->host, chooser->record.items + start))
    return outcome;
  dangling_survey(dangling, search);
  chooser->record.count = start;
  return complete(chooser, 0);
}

static Flow take_every(void *context, const Valuation *match) {
  Taking *taking = context;
  Outcome outcome = complete(taking->chooser, taking->level);
  taking->count++;
  if (outcome > taking->outcome) taking->outcome = outcome;
  return match->runtime->failed ? FLOW_FAILED : outcome == OUTCOME_UNMET ? FLOW_DONE : FLOW_ON;
}

static Flow take_one(void *context, const Valuation *match) {
  Taking *taking = context;
  if (taking->skips) {
    taking->skips = false;
    return FLOW_ON;
  }
  size_t start = taking->chooser->record.count;
  Outcome outcome = taking->level ? complete(taking->chooser, taking->level) : complete_own(taking->chooser);
  if (outcome < taking->outcome) taking->outcome = outcome;
  if (outcome == OUTCOME_MET)
    taking->count = 1;
  else
    taking->chooser->record.count = start;
  return match->runtime->failed ? FLOW_FAILED : taking->count ? FLOW_DONE : FLOW_ON;
}

// Records a count and that many matches of the level: its first choice, or the one after the match that is bound.
static Taking take(Chooser *chooser, uint32_t number, bool resumes) {
  Search *search = chooser->search;
  const Level *level = &chooser->rule->levels[number];
  bool every = level->quantifier == LEVEL_FORALL;
  Taking taking = {chooser, number, resumes, 0, every ? OUTCOME_MET : OUTCOME_UNMET};
  size_t start = chooser->record.count;
  record(chooser, &taking.count, 1);
  uint32_t first = level->pattern.first_item;
  if (resumes) memcpy(chooser->resume + first, search->bindings + first, level->pattern.item_count * sizeof(uint32_t));
  if (!chooser->runtime->failed)
    search_within(search, search->plans->levels[number], resumes ? chooser->resume : NULL,
                  every ? take_every : take_one, &taking);
  chooser->record.items[start] = taking.count;
  if (level->quantifier == LEVEL_MAYBE && taking.outcome == OUTCOME_UNMET) taking.outcome = OUTCOME_MET;
  return taking;
}

// A wheel that deletes nothing cannot help where the faster ones have just gone round without meeting the condition.
static bool turns_in_vain(const Chooser *chooser, uint32_t number, size_t tail) {
  const Level *levels = chooser->rule->levels;
  if (chooser->barren_tail > tail) return false;
  for (uint32_t inner = number; inner < levels[number].end; inner++)
    if (levels[inner].deleted_count) return false;
  return true;
}

// Copies a level's count and matches from *old. Unless a wheel has `turned` already, it turns the first that can, and
// puts those before it back to their start. Returns whether one has turned by now.
static bool turn(Chooser *chooser, uint32_t number, const uint32_t **old, bool turned) {
  const Level *levels = chooser->rule->levels, *level = &levels[number];
  size_t start = chooser->record.count;
  uint32_t count = **old, width = level->pattern.item_count;
  uint32_t branch = 0; // the last inner level that has a match, and where it starts
  size_t branch_start = 0;
  record(chooser, (*old)++, 1);
  for (uint32_t match = 0; match < count; match++) {
    for (uint32_t i = 0; i < width; i++) chooser->search->bindings[level->pattern.first_item + i] = (*old)[i];
    record(chooser, *old, width);
    *old += width;
    if (number == 0 && chooser->has_choices && chooser->dangling) dangling_survey(chooser->dangling, chooser->search);
    for (uint32_t inner = number + 1; inner < level->end && chooser->has_choices; inner = levels[inner].end) {
      if (**old) {
        branch = inner;
        branch_start = chooser->record.count;
      }
      turned = turn(chooser, inner, old, turned);
    }
  }
  if (turned || count == 0 || level->quantifier == LEVEL_FORALL) return turned;
  size_t tail = number ? (size_t)(chooser->previous.items + chooser->previous.count - *old) : 0;
  if (number && turns_in_vain(chooser, number, tail)) {
    turned = false;
  } else if (level->quantifier == LEVEL_EITHER) {
    chooser->record.count = branch_start;
    record(chooser, &(uint32_t){0}, 1);
    turned = take_branch(chooser, level, levels[branch].end) == OUTCOME_MET;
  } else {
    chooser->record.count = start;
    turned = take(chooser, number, true).count > 0;
  }
  if (turned && tail < chooser->barren_tail) chooser->barren_tail = tail;
  if (turned) return true;
  chooser->record.count = start;
  if (number) take(chooser, number, false);
  return false;
}

static bool take_next(Chooser *chooser) {
  if (chooser->has_choices) {
    Record spare = chooser->previous;
    chooser->previous = chooser->record;
    chooser->record = spare;
  }
  // Without choices only the rule's own match is read, and it is copied onto itself.
  const uint32_t *old = chooser->has_choices ? chooser->previous.items : chooser->record.items;
  chooser->record.count = 0;
  return turn(chooser, 0, &old, false);
}

static bool go_on(void *context, uint32_t level, const uint32_t *bindings) {
  (void)context;
  (void)level;
  (void)bindings;
  return true;
}

Flow chooser_run(Chooser *chooser, const uint32_t *from, MatchVisitor visit, void *context) {
  Search *search = chooser->search;
  chooser->record.count = chooser->barren_tail = 0;
  if (from) {
    record(chooser, &(uint32_t){1}, 1);
    record(chooser, from, (size_t)(application_visit(chooser->rule, from, go_on, NULL) - from));
    if (chooser->dangling) dangling_start(chooser->dangling, search->host);
  }
  for (bool found = from || take(chooser, 0, false).count; found; found = take_next(chooser)) {
    if (chooser->runtime->failed || runtime_stopped(chooser->runtime)) break;
    Valuation application = {chooser->runtime, &search->host->graph, chooser->record.items + 1,
                             .binding_count = (uint32_t)chooser->record.count - 1};
    if (chooser->dangling && dangling_in(chooser->dangling, search->host, application.bindings)) continue;
    chooser->barren_tail = SIZE_MAX;
    Flow flow = visit(context, &application);
    if (flow != FLOW_ON) return flow;
  }
  return chooser->runtime->failed ? FLOW_FAILED : FLOW_ON;
}
