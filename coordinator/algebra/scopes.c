#include "coordinator/algebra/scopes.h"

#include "coordinator/algebra/certified.h"
#include "coordinator/schedule/judge.h"

#include <stdlib.h>

typedef struct Scope {
  Index *index;
  VECTOR(Grape *) levels; // level i holds the last element of levels[i], a grape of length i + 1
} Scope;

static void truncate_scope(Scope *scope, size_t levels) {
  while (scope->levels.count > levels) grape_release(scope->levels.items[--scope->levels.count]);
  index_truncate(scope->index, levels);
}

static void scope_destroy(Scope *scope) {
  if (!scope) return;
  while (scope->levels.count) grape_release(scope->levels.items[--scope->levels.count]);
  index_destroy(scope->index);
  free(scope->levels.items);
  free(scope);
}

void scopes_clear(Scopes *scopes) {
  for (size_t i = 0; i < SCOPE_COUNT; i++) {
    scope_destroy(scopes->recent[i]);
    scopes->recent[i] = NULL;
  }
}

bool scopes_add(Scopes *scopes, const Element *element, Element *fresh, Error *error) {
  return index_members(scopes->workshop, scopes->recent[0]->index, element, fresh, NULL, error);
}

static size_t shared_levels(const Scope *scope, const Grape *grape) {
  while (grape && (grape->length > scope->levels.count || scope->levels.items[grape->length - 1] != grape))
    grape = grape->earlier;
  return grape ? grape->length : 0;
}

// Moves to the front the scope that shares a beginning with the grape, or else a new one in place of the oldest.
static Scope *choose_scope(Scopes *scopes, const Grape *grape) {
  Scope **recent = scopes->recent;
  size_t chosen = 0, shared = 0;
  while (chosen < SCOPE_COUNT && recent[chosen] && !(shared = shared_levels(recent[chosen], grape))) chosen++;
  if (!shared) {
    const Workshop *workshop = scopes->workshop;
    chosen = 0;
    while (chosen < SCOPE_COUNT - 1 && recent[chosen] && recent[chosen]->levels.count) chosen++;
    scope_destroy(recent[chosen]);
    recent[chosen] = memory_new(1, sizeof(Scope));
    recent[chosen]->index =
        index_new(workshop->store, scopes->budget, judge_shelves(scheduler_team(workshop->scheduler)));
  }
  Scope *scope = recent[chosen];
  memmove(recent + 1, recent, chosen * sizeof(Scope *));
  truncate_scope(scope, shared);
  return recent[0] = scope;
}

bool scopes_open(Scopes *scopes, Grape *grape, Index **index, Error *error) {
  Scope *scope = choose_scope(scopes, grape);
  size_t length = grape ? grape->length : 0;
  vector_reserve(&scope->levels, length);
  for (Grape *link = grape; link && link->length > scope->levels.count; link = link->earlier)
    scope->levels.items[link->length - 1] = link;
  while (scope->levels.count < length) {
    Grape *link = scope->levels.items[scope->levels.count];
    index_push(scope->index);
    if (!scopes_add(scopes, link->last, NULL, error)) return false;
    scopes_close(scopes, link);
  }
  index_push(scope->index);
  *index = scope->index;
  return true;
}

void scopes_close(Scopes *scopes, Grape *grape) { vector_push(&scopes->recent[0]->levels, grape_retain(grape)); }

typedef struct {
  Scopes *scopes;
  Grape *grape;
  bool opened;
} Distinction;

static bool keep_fresh(void *user, Element *result, Error *error) {
  Distinction *job = user;
  job->opened = scopes_open(job->scopes, job->grape->earlier, &(Index *){NULL}, error) &&
                scopes_add(job->scopes, job->grape->last, result, error);
  result->duplicates = job->grape->last->size - result->size;
  if (job->opened) job->scopes->workshop->progress->duplicates += result->duplicates;
  return job->opened;
}

bool scopes_distinct(Scopes *scopes, Grape *grape, Element **result, bool *opened, Error *error) {
  Distinction job = {scopes, grape, false};
  bool ok = journal_element(scopes->workshop->journal, keep_fresh, &job, result, error);
  *opened = job.opened;
  return ok;
}
