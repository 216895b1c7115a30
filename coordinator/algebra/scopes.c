#include "coordinator/algebra/scopes.h"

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

enum { BATCH = 1 << 15 };

// Some consecutive members of an element, with their certificates. All zeros, with `element` set, is before the first.
typedef struct {
  const Element *element;
  size_t next_span;
  uint64_t next_offset;
  VECTOR(Span) spans;
  VECTOR(Hash) certificates;
} Batch;

static bool read_certificates(Workshop *workshop, Batch *batch, Error *error) {
  Hash *to = batch->certificates.items;
  for (size_t i = 0; i < batch->spans.count; to += batch->spans.items[i++].count)
    if (!store_read_certificates(workshop->store, batch->spans.items[i].first, batch->spans.items[i].count, to, error))
      return false;
  return pace_tick(workshop_pace(workshop), error);
}

// The batch is empty after the last member.
static bool next_batch(Workshop *workshop, Batch *batch, Error *error) {
  batch->spans.count = batch->certificates.count = 0;
  while (batch->certificates.count < BATCH && batch->next_span < batch->element->spans.count) {
    Span span = batch->element->spans.items[batch->next_span];
    uint64_t left = span.count - batch->next_offset, room = BATCH - batch->certificates.count;
    uint64_t taken = left < room ? left : room;
    vector_push(&batch->spans, (Span){span.first + batch->next_offset, taken, span.schema});
    batch->certificates.count += taken;
    batch->next_offset = taken == left ? 0 : batch->next_offset + taken;
    batch->next_span += taken == left;
  }
  vector_reserve(&batch->certificates, batch->certificates.count);
  return read_certificates(workshop, batch, error);
}

static void batch_free(Batch *batch) {
  free(batch->spans.items);
  free(batch->certificates.items);
}

static bool take_certificates(void *store, const Outcome *outcome, Error *error) {
  Slice bytes = outcome->answer->certificates;
  Hash *certificates = memcpy(memory_new(bytes.size, 1), bytes.data, bytes.size);
  bool ok = true;
  for (size_t i = 0, done = 0; ok && i < outcome->range_count; done += outcome->ranges[i++].count)
    ok =
        store_write_certificates(store, outcome->ranges[i].first, outcome->ranges[i].count, certificates + done, error);
  free(certificates);
  return ok;
}

static void add_uncertified(const Batch *batch, Element *uncertified) {
  const Hash *certificate = batch->certificates.items;
  for (size_t i = 0; i < batch->spans.count; i++)
    for (uint64_t j = 0; j < batch->spans.items[i].count; j++)
      if (!hash_known(*certificate++)) element_add(uncertified, batch->spans.items[i].first + j, 1, 0);
}

// If the batch lacks a certificate, has the workers compute all that the rest of the element lacks too.
static bool complete_batch(Workshop *workshop, Batch *batch, Error *error) {
  Element *uncertified = element_new();
  add_uncertified(batch, uncertified);
  Batch rest = {.element = batch->element, .next_span = batch->next_span, .next_offset = batch->next_offset};
  bool ok = true;
  if (uncertified->size) {
    while ((ok = next_batch(workshop, &rest, error)) && rest.spans.count) add_uncertified(&rest, uncertified);
    PassPlan plan = {.members = uncertified, .take = take_certificates, .user = workshop->store};
    ok = ok && workshop_pass(workshop, (Stage){.kind = STAGE_CERTIFY}, plan, error) &&
         read_certificates(workshop, batch, error);
  }
  batch_free(&rest);
  element_release(uncertified);
  return ok;
}

bool scopes_add(Scopes *scopes, const Element *element, Element *fresh, Error *error) {
  Workshop *workshop = scopes->workshop;
  Judge judge = {scheduler_team(workshop->scheduler), workshop->share->task, .index = scopes->recent[0]->index};
  Batch batch = {.element = element};
  bool ok;
  while ((ok = next_batch(workshop, &batch, error)) && batch.spans.count) {
    uint8_t verdict[BATCH / 8] = {0};
    Slice bytes = {(const uint8_t *)batch.certificates.items, batch.certificates.count * sizeof(Hash)};
    if (!(ok = complete_batch(workshop, &batch, error) && judge_lot(&judge, (Lot){bytes, verdict}, error))) break;
    for (size_t i = 0, bit = 0; fresh && i < batch.spans.count; i++) {
      Span span = batch.spans.items[i];
      for (uint64_t j = 0; j < span.count; j++)
        if (bit_get(verdict, bit++)) element_add(fresh, span.first + j, 1, span.schema);
    }
  }
  judge_close(&judge);
  batch_free(&batch);
  return ok;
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
