#include "coordinator/algebra/certified.h"

#include "coordinator/schedule/judge.h"

#include <stdlib.h>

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

bool each_certified(Workshop *workshop, const Element *element, bool (*visit)(void *user, Certified some, Error *error),
                    void *user, Error *error) {
  Batch batch = {.element = element};
  bool ok;
  while ((ok = next_batch(workshop, &batch, error)) && batch.spans.count) {
    Slice bytes = {(const uint8_t *)batch.certificates.items, batch.certificates.count * sizeof(Hash)};
    ok = complete_batch(workshop, &batch, error) &&
         visit(user, (Certified){batch.spans.count, batch.spans.items, bytes}, error);
    if (!ok) break;
  }
  batch_free(&batch);
  return ok;
}

typedef struct {
  Judge judge;
  Element *fresh;
  Ordinal *firsts;
} Indexing;

static bool index_some(void *user, Certified some, Error *error) {
  Indexing *indexing = user;
  uint8_t verdict[BATCH / 8] = {0};
  if (!judge_lot(&indexing->judge, (Lot){some.certificates, verdict, indexing->firsts}, error)) return false;
  if (indexing->firsts) indexing->firsts += some.certificates.size / sizeof(Hash);
  for (size_t i = 0, bit = 0; indexing->fresh && i < some.span_count; i++)
    for (uint64_t j = 0; j < some.spans[i].count; j++)
      if (bit_get(verdict, bit++)) element_add(indexing->fresh, some.spans[i].first + j, 1, some.spans[i].schema);
  return true;
}

bool index_members(Workshop *workshop, Index *index, const Element *element, Element *fresh, Ordinal *firsts,
                   Error *error) {
  Indexing indexing = {.judge = {scheduler_team(workshop->scheduler), workshop->share->task, .index = index}, fresh};
  indexing.firsts = firsts;
  bool ok = each_certified(workshop, element, index_some, &indexing, error);
  judge_close(&indexing.judge);
  return ok;
}
