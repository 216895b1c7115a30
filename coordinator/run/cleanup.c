#include "coordinator/run/cleanup.h"

#include "coordinator/run/notebooks.h"
#include "proto/base/system.h"

#include <inttypes.h>
#include <stdlib.h>

// What must survive a collection.
typedef struct {
  Runs *runs;
  RunRecords records;
  RunIds needed;
  IdMap is_needed;
  SpanVector roots;
  RunId scanning;
  bool damaged, dry_run;
} Needs;

static void needs_free(Needs *needs) {
  free(needs->records.items);
  free(needs->needed.items);
  free(needs->roots.items);
  id_map_free(&needs->is_needed);
}

static bool add_grape_to_roots(void *context, RecordKey key, Slice value) {
  Needs *needs = context;
  if (key.number != needs->scanning) return false;
  Grape *grape = grape_decode(value);
  for (const Grape *link = grape; link; link = link->earlier)
    for (size_t i = 0; i < link->last->spans.count; i++) vector_push(&needs->roots, link->last->spans.items[i]);
  if (grape && grape->space) vector_push(&needs->roots, (Span){grape->space->anchor, 1, 0});
  needs->damaged |= !grape;
  grape_release(grape);
  return !needs->damaged;
}

// What the run took from tags.
static bool need_pins(Needs *needs, RunId id, Error *error) {
  needs->scanning = id;
  return store_scan(needs->runs->store, (RecordKey){TABLE_GRAPES, .number = id, .index = FIRST_PIN}, add_grape_to_roots,
                    needs, error) &&
         (!needs->damaged || FAIL(error, STATUS_UNAVAILABLE, "a grape of run %" PRIu64 " is damaged", id));
}

// A run that may go on needs the cells before it, all that they made, and their pins.
static bool need_run(Needs *needs, RunId id, Error *error) {
  RunIds cells = {0};
  bool ok = notebook_cells(needs->runs, id, &cells, error) || error->status == STATUS_INVALID;
  for (size_t i = 0; ok && i < cells.count && !(*id_map_insert(&needs->is_needed, cells.items[i]))++; i++) {
    vector_push(&needs->needed, cells.items[i]);
    ok = need_pins(needs, cells.items[i], error);
  }
  free(cells.items);
  return ok;
}

// Of every run but `except`.
static bool find_needs(Needs *needs, RunId except, Error *error) {
  Runs *runs = needs->runs;
  bool ok = runs_list(runs, &needs->records, error);
  for (size_t i = 0; ok && i < needs->records.count; i++) {
    const RunRecord *record = &needs->records.items[i];
    if (record->id != except && record_is_unfinished(record)) ok = need_run(needs, record->id, error);
  }
  for (size_t i = 0; ok && i < runs->notebooks.count; i++)
    if (runs->notebooks.items[i].last_cell != except) ok = need_run(needs, runs->notebooks.items[i].last_cell, error);
  return ok;
}

// The records go before the graphs, so that after a crash no run refers to a graph that is gone.
static bool collect(Needs *needs, const RunIds *runs, bool only_these, Freed *freed, Error *error) {
  Store *store = needs->runs->store;
  Collection collection = {needs->roots.count, needs->roots.items, runs->count,
                           runs->items,        only_these,         needs->dry_run};
  bool kept = store_flush(store, error), collected = kept && store_collect(store, &collection, freed, error);
  // Only a flush tells a batch that was lost, which stops every run, from damage that the collection ran into.
  kept = kept && store_flush(store, error);
  if (!kept) runs_suffer_store_failure(needs->runs, error);
  return kept && collected;
}

static void drop_journal(Store *store, RunId id) {
  store_delete_run(store, TABLE_JOURNAL, id);
  store_delete_run(store, TABLE_GRAPES, id);
}

static bool may_discard(Runs *runs, const GcOptions *options, Error *error) {
  RunId id = options->discard;
  RunRecord record;
  if (!runs_record(runs, id, &record, error)) return false;
  if (runs_find(runs, id) && record.state == RUN_RUNNING)
    return FAIL(error, STATUS_INVALID, "run %" PRIu64 " is running; cancel it first", id);
  if (options->dry_run) return true;
  notebook_drop(runs, id);
  return runs_cancel(runs, id, error);
}

static bool is_being_read(const Runs *runs, const GcOptions *options, RunId id) {
  for (size_t i = 0; i < options->being_read.count; i++)
    if (options->being_read.items[i] == id) return true;
  return store_is_being_read(runs->store, id);
}

static bool need_results(Needs *needs, const GcOptions *options, GcReport *report, Error *error) {
  double now = clock_unix();
  for (size_t i = 0; i < needs->records.count; i++) {
    const RunRecord *record = &needs->records.items[i];
    if (record->collected || record->id == options->discard || id_map_find(&needs->is_needed, record->id)) continue;
    if (is_being_read(needs->runs, options, record->id))
      vector_push(&report->being_read, record->id);
    else if (record->awaited && now < record->ended + options->keep_unread)
      vector_push(&report->unread, record->id);
    else
      continue;
    if (!need_run(needs, record->id, error)) return false;
  }
  return true;
}

bool collect_garbage(Runs *runs, const GcOptions *options, GcReport *report, Error *error) {
  *report = (GcReport){0};
  Needs needs = {.runs = runs, .dry_run = options->dry_run};
  bool ok = (!options->discard || may_discard(runs, options, error)) && find_needs(&needs, options->discard, error) &&
            need_results(&needs, options, report, error);
  for (size_t i = 0; ok && i < needs.records.count; i++) {
    RunRecord *record = &needs.records.items[i];
    if (record->collected || id_map_find(&needs.is_needed, record->id)) continue;
    vector_push(&report->runs, record->id);
    if (options->dry_run) continue;
    record->collected = true;
    if (runs_find(runs, record->id)) runs_find(runs, record->id)->record.collected = true;
    record_put(runs->store, record);
    drop_journal(runs->store, record->id);
  }
  ok = ok && collect(&needs, &needs.needed, false, &report->freed, error);
  needs_free(&needs);
  return ok;
}

typedef struct {
  Arena arena;
  VECTOR(RecordKey) keys;
  const IdMap *spared; // runs, for the table of tokens
} Doomed;

static bool doom(void *context, RecordKey key, Slice value) {
  Doomed *doomed = context;
  Cursor in = cursor_over(value);
  RunId run = key.table == TABLE_TOKENS ? cursor_varint(&in) : 0;
  key.name = arena_string(&doomed->arena, key.name);
  if (!run || !id_map_find(doomed->spared, run)) vector_push(&doomed->keys, key);
  return true;
}

static bool drop_tags_and_finished_runs(Needs *needs, Error *error) {
  static const Table named[] = {TABLE_TAGS, TABLE_GRAPHS, TABLE_TOKENS};
  Store *store = needs->runs->store;
  Doomed doomed = {.spared = &needs->is_needed};
  bool ok = true;
  for (size_t i = 0; ok && i < COUNT_OF(named); i++)
    ok = store_scan(store, (RecordKey){.table = named[i]}, doom, &doomed, error);
  for (size_t i = 0; ok && i < doomed.keys.count; i++) store_delete(store, doomed.keys.items[i]);
  for (size_t i = 0; ok && i < needs->records.count; i++) {
    RunId id = needs->records.items[i].id;
    if (id_map_find(&needs->is_needed, id)) continue;
    drop_journal(store, id);
    store_delete_run(store, TABLE_EVENTS, id);
    store_delete(store, (RecordKey){TABLE_SUBMISSIONS, .number = id});
    store_delete_run(store, TABLE_RUNS, id);
  }
  free(doomed.keys.items);
  arena_free(&doomed.arena);
  return ok;
}

// Runs whose results may name graphs that are gone say so.
static void mark_rolled_back(Runs *runs, Run *run, const RunIds *cells) {
  run->record.rolled_back = true;
  record_put(runs->store, &run->record);
  for (size_t i = 1; i < cells->count; i++) {
    RunRecord record;
    if (!record_get(runs->store, cells->items[i], &record, &(Error){0}) || record.rolled_back) continue;
    record.rolled_back = true;
    record_put(runs->store, &record);
  }
}

// A finished run's results stay until `gc`, and may hold graphs that it took from a tag which has since gone.
static bool need_pins_of_finished_runs(Needs *needs, Error *error) {
  for (size_t i = 0; i < needs->records.count; i++) {
    const RunRecord *record = &needs->records.items[i];
    if (!record->collected && !id_map_find(&needs->is_needed, record->id) && !need_pins(needs, record->id, error))
      return false;
  }
  return true;
}

bool roll_back(void *owner, const Span *roots, size_t root_count, bool everything, Freed *freed, Error *error) {
  Run *run = owner;
  Runs *runs = run->runs;
  if (everything && runs->service)
    return FAIL(error, STATUS_FAILED,
                "a coordinator refuses deleteall, since its store is shared; use uncommit and `pergola gc` instead");
  Needs needs = {.runs = runs};
  RunIds own = {0};
  bool ok = find_needs(&needs, run->record.id, error) && notebook_cells(runs, run->record.id, &own, error);
  for (size_t i = 0; i < root_count; i++) vector_push(&needs.roots, roots[i]);
  if (ok) mark_rolled_back(runs, run, &own);
  for (size_t i = 0; i < own.count; i++) *id_map_insert(&needs.is_needed, own.items[i]) = 1;
  ok = ok && (everything ? drop_tags_and_finished_runs(&needs, error) : need_pins_of_finished_runs(&needs, error));
  ok = ok && collect(&needs, everything ? &needs.needed : &own, !everything, freed, error);
  free(own.items);
  needs_free(&needs);
  return ok;
}
