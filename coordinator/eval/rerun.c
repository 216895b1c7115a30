#include "coordinator/eval/rerun.h"

#include "coordinator/algebra/journal.h"

#include <stdlib.h>

// After this come the pins of earlier attempts, numbered by their recalls.
#define KEPT_PINS (FIRST_PIN + FIRST_PIN / 2)

// 0 if the grape has no graphs, or is malformed.
static GraphId newest_graph(Slice encoded) {
  Grape *grape = grape_decode(encoded);
  GraphId newest = 0;
  for (const Grape *link = grape; link; link = link->earlier)
    for (size_t i = 0; i < link->last->spans.count; i++) {
      Span span = link->last->spans.items[i];
      if (span.first + span.count - 1 > newest) newest = span.first + span.count - 1;
    }
  grape_release(grape);
  return newest;
}

// 0 if the grape has no graphs.
static bool find_maker(Store *store, Slice grape, RunId *maker, Error *error) {
  GraphId newest = newest_graph(grape);
  *maker = 0;
  return !newest || store_maker_of(store, newest, maker, error);
}

typedef struct {
  RunId run;
  VECTOR(RecordKey) keys;
} Pins;

static bool list_pin(void *context, RecordKey key, Slice value) {
  Pins *pins = context;
  (void)value;
  if (key.number != pins->run || key.index >= KEPT_PINS) return false;
  vector_push(&pins->keys, key);
  return true;
}

// Damage is left for `gc` and `verify` to meet.
void rerun_keep_pins(Store *store, RunId run) {
  Pins pins = {.run = run};
  Buffer grape = {0};
  bool found;
  store_scan(store, (RecordKey){TABLE_GRAPES, .number = run, .index = FIRST_PIN}, list_pin, &pins, &(Error){0});
  for (size_t i = 0; i < pins.keys.count && store_get(store, pins.keys.items[i], &grape, &found, &(Error){0}); i++) {
    store_put(store, (RecordKey){TABLE_GRAPES, .number = run, .index = KEPT_PINS + i + 1}, buffer_slice(&grape));
    store_delete(store, pins.keys.items[i]);
  }
  buffer_free(&grape);
  free(pins.keys.items);
}

bool rerun_recall(const Rerun *rerun, Store *store, Buffer *grape, bool *found, Error *error) {
  *found = false;
  if (!rerun->run_count || !rerun->trusts_pins) return true;
  RecordKey key = {TABLE_GRAPES, .number = rerun->runs[0], .index = KEPT_PINS + rerun->recalls};
  RunId maker = 0;
  bool ok =
      store_get(store, key, grape, found, error) && (!*found || find_maker(store, buffer_slice(grape), &maker, error));
  // Its own graphs it has made and tagged anew, and its names hold those.
  if (maker == rerun->runs[0] && !rerun->keeps_names) *found = false;
  return ok;
}

bool rerun_reclaim(const Rerun *rerun, Store *store, RecordKey key, Slice value, bool *in_use, Error *error) {
  if (!*in_use || !rerun->run_count) return true;
  Buffer held = {0};
  RunId maker = 0;
  bool ok = store_get(store, key, &held, in_use, error) && find_maker(store, buffer_slice(&held), &maker, error);
  if (slice_equal(buffer_slice(&held), value)) *in_use = false;
  for (size_t i = 0; i < rerun->run_count; i++)
    if (rerun->runs[i] == maker) *in_use = false;
  buffer_free(&held);
  return ok;
}
