#include "coordinator/run/profile.h"

#include "proto/base/text.h"
#include "proto/rule/codec.h"

#include <inttypes.h>
#include <stdlib.h>

static RecordKey profile_key(RunId run) { return (RecordKey){TABLE_RUNS, .number = run, .index = 1}; }

// A new object with [matches, kept, nanoseconds] for each name; NULL on failure.
static json_t *load(Store *store, RunId run, Error *error) {
  Buffer text = {0};
  bool found;
  if (!store_get(store, profile_key(run), &text, &found, error)) {
    buffer_free(&text);
    return NULL;
  }
  json_t *sums = found ? json_loadb((const char *)text.data, text.size, 0, NULL) : json_object();
  buffer_free(&text);
  if (!sums) error_set(error, STATUS_UNAVAILABLE, (Position){0}, "the profile of run %" PRIu64 " is damaged", run);
  return sums;
}

static Tally tally_from(const json_t *sum) {
  return (Tally){.matches = (uint64_t)json_integer_value(json_array_get(sum, 0)),
                 .kept = (uint64_t)json_integer_value(json_array_get(sum, 1)),
                 .nanoseconds = (uint64_t)json_integer_value(json_array_get(sum, 2))};
}

static void add(Store *store, json_t *sums, const Tally *more) {
  Buffer encoded = {0};
  Arena arena = {0};
  Call call;
  bool found;
  if (store_get(store, (RecordKey){TABLE_CALLS, .number = more->call}, &encoded, &found, &(Error){0}) && found &&
      call_decode(buffer_slice(&encoded), &arena, &call)) {
    Tally sum = tally_from(json_object_get(sums, call.definition->name));
    sum.matches += more->matches;
    sum.kept += more->kept;
    sum.nanoseconds += more->nanoseconds;
    json_object_set_new(sums, call.definition->name,
                        json_pack("[III]", (json_int_t)sum.matches, (json_int_t)sum.kept, (json_int_t)sum.nanoseconds));
  }
  arena_free(&arena);
  buffer_free(&encoded);
}

// Damage is left for whoever reads the profile to meet: no run should fail for it.
void profile_save(Store *store, RunId run, Tallies *tallies) {
  json_t *sums = tallies->list.count ? load(store, run, &(Error){0}) : NULL;
  if (sums) {
    for (size_t i = 0; i < tallies->list.count; i++) add(store, sums, &tallies->list.items[i]);
    Buffer text = {0};
    json_text(&text, sums);
    store_put(store, profile_key(run), buffer_slice(&text));
    buffer_free(&text);
    json_decref(sums);
  }
  tallies_free(tallies);
}

typedef struct {
  const char *rule;
  Tally sum;
} Entry;

static int slowest_first(const void *left, const void *right) {
  const Entry *a = left, *b = right;
  if (a->sum.nanoseconds == b->sum.nanoseconds) return strcmp(a->rule, b->rule);
  return a->sum.nanoseconds > b->sum.nanoseconds ? -1 : 1;
}

json_t *profile_list(Store *store, RunId run, Error *error) {
  json_t *sums = load(store, run, error), *sum;
  if (!sums) return NULL;
  VECTOR(Entry) entries = {0};
  const char *rule;
  json_object_foreach(sums, rule, sum) vector_push(&entries, (Entry){rule, tally_from(sum)});
  if (entries.count) qsort(entries.items, entries.count, sizeof(Entry), slowest_first);
  json_t *list = json_array();
  for (size_t i = 0; i < entries.count; i++) {
    Entry entry = entries.items[i];
    json_array_append_new(list, json_pack("{ss sI sI sf}", "rule", entry.rule, "matches", (json_int_t)entry.sum.matches,
                                          "kept", (json_int_t)entry.sum.kept, "seconds",
                                          (double)entry.sum.nanoseconds / 1e9));
  }
  free(entries.items);
  json_decref(sums);
  return list;
}
