#include "coordinator/eval/rerun.h"

#include "store/upkeep.h"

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

bool rerun_reclaim(const Rerun *rerun, Store *store, RecordKey key, Slice value, bool *in_use, Error *error) {
  if (!*in_use || !rerun->run_count) return true;
  Buffer held = {0};
  bool ok = store_get(store, key, &held, in_use, error);
  GraphId newest = ok ? newest_graph(buffer_slice(&held)) : 0;
  RunId maker = 0;
  ok = ok && (!newest || store_maker_of(store, newest, &maker, error));
  if (slice_equal(buffer_slice(&held), value)) *in_use = false;
  for (size_t i = 0; i < rerun->run_count; i++)
    if (rerun->runs[i] == maker) *in_use = false;
  buffer_free(&held);
  return ok;
}
