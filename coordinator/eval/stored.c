// The forms that read or change the store. Each does so as journalled work, so that a replay sees what it saw.
#include "coordinator/eval/evaluator.h"

#include "proto/base/system.h"

#include <inttypes.h>
#include <stdlib.h>

// For work that leaves nothing to remember but that it was done.
static bool journalled_effect(Evaluator *e, JournalWork work, void *user) {
  Buffer record = {0};
  bool ok = context_journalled(e->context, work, user, &record, e->error);
  buffer_free(&record);
  return ok;
}

static bool decode_grape(Slice bytes, Grape **grape, Error *error) {
  *grape = grape_decode(bytes);
  return *grape || FAIL(error, STATUS_UNAVAILABLE, "the store is damaged: a grape cannot be read");
}

bool journalled_grape(Evaluator *e, JournalWork work, void *user, Grape **grape) {
  Buffer record = {0};
  bool ok = context_journalled(e->context, work, user, &record, e->error) &&
            decode_grape(buffer_slice(&record), grape, e->error);
  buffer_free(&record);
  return ok;
}

void encode_as_grape(Buffer *out, Element *element) {
  Grape *grape = grape_new(NULL, element);
  grape_encode(out, grape);
  grape_release(grape);
}

bool plant_block(Evaluator *e, Slice block, Datum *result) {
  Grape *grape;
  if (!context_plant(e->context, &block, 1, &grape, e->error)) return false;
  *result = datum_of_grape(grape);
  return true;
}

bool plant_term(Evaluator *e, const Term *planted, Datum *result);
bool plant_term(Evaluator *e, const Term *planted, Datum *result) { return plant_block(e, planted->block, result); }

static bool first_graph(const Grape *grape, const char *user, GraphId *id, Error *error) {
  if (!grape->last->size) return FAIL(error, STATUS_FAILED, "`%s` needs a graph, but this grape has none left", user);
  *id = element_graph(grape->last, 0);
  return true;
}

static bool copy_graph(Context *context, void *id, Buffer *block, Error *error) {
  Kinds *kinds = kinds_new();
  Graph graph = {0};
  bool ok = block_load_graph(store_block_source(context_store(context)), *(GraphId *)id, kinds, &graph, error);
  if (ok) block_of_graph(block, &graph, kinds);
  graph_free(&graph);
  kinds_destroy(kinds);
  return ok;
}

bool first_graph_block(Evaluator *e, const Grape *grape, const char *user, Arena *arena, Slice *block) {
  GraphId id;
  Buffer record = {0};
  bool ok =
      first_graph(grape, user, &id, e->error) && context_journalled(e->context, copy_graph, &id, &record, e->error);
  if (ok) *block = slice_copy(arena, buffer_slice(&record));
  buffer_free(&record);
  return ok;
}

typedef struct {
  RecordKey key;
  Slice value;
  bool replace;
  const Rerun *rerun;
} Naming;

static bool is_named(Context *context, RecordKey key, bool *found, Error *error) {
  Buffer value = {0};
  bool ok = store_get(context_store(context), key, &value, found, error);
  buffer_free(&value);
  return ok;
}

static bool put_name(Context *context, void *user, Buffer *record, Error *error) {
  (void)record;
  const Naming *naming = user;
  bool found = false;
  if (naming->rerun->keeps_names) return true;
  if (!naming->replace && !is_named(context, naming->key, &found, error)) return false;
  if (!rerun_reclaim(naming->rerun, context_store(context), naming->key, naming->value, &found, error)) return false;
  if (found)
    return FAIL(error, STATUS_FAILED,
                "the tag \"%s\" is in use; put :replace after it to move it, or `uncommit` it first", naming->key.name);
  store_put(context_store(context), naming->key, naming->value);
  return true;
}

bool tag_commit(Evaluator *e, const char *tag, const Grape *grape, bool replace) {
  Buffer value = {0};
  grape_encode(&value, grape);
  Naming naming = {{TABLE_TAGS, .name = tag}, buffer_slice(&value), replace, &e->rerun};
  bool ok = require_store_name(tag, e->error) && journalled_effect(e, put_name, &naming);
  buffer_free(&value);
  return ok;
}

static bool offer_name(void *guess, RecordKey key, Slice value) {
  (void)value;
  guess_offer(guess, key.name);
  return true;
}

static bool get_named(Context *context, void *user, Buffer *record, Error *error) {
  const RecordKey *key = user;
  bool found;
  if (!store_get(context_store(context), *key, record, &found, error)) return false;
  if (found) return true;
  Guess guess = {.written = key->name};
  return store_scan(context_store(context), (RecordKey){key->table, .name = "\1"}, offer_name, &guess, error) &&
         FAIL(error, STATUS_FAILED, "the store has no %s \"%s\"%s",
              key->table == TABLE_TAGS ? "tag" : "graph that was harvested as", key->name,
              *guess_hint(&guess) || key->table == TABLE_TAGS ? guess.hint : "; a file's name needs an extension");
}

static bool get_tag(Context *context, void *key, Buffer *record, Error *error) {
  Grape *grape;
  if (!get_named(context, key, record, error) || !decode_grape(buffer_slice(record), &grape, error)) return false;
  context_pin(context, grape);
  grape_release(grape);
  return true;
}

bool tag_recall(Evaluator *e, const char *tag, Datum *result) {
  *result = datum_of_grape(NULL);
  return require_store_name(tag, e->error) &&
         journalled_grape(e, get_tag, &(RecordKey){TABLE_TAGS, .name = tag}, &result->grape);
}

static bool delete_name(Context *context, void *user, Buffer *record, Error *error) {
  const Naming *naming = user;
  bool found;
  if (!is_named(context, naming->key, &found, error)) return false;
  if (!found) return true;
  if (!naming->rerun->keeps_names) store_delete(context_store(context), naming->key);
  buffer_byte(record, 1);
  return true;
}

bool tag_forget(Evaluator *e, const char *tag, Datum *result) {
  Buffer record = {0};
  bool ok = require_store_name(tag, e->error) &&
            context_journalled(e->context, delete_name, &(Naming){{TABLE_TAGS, .name = tag}, .rerun = &e->rerun},
                               &record, e->error);
  if (ok && !record.size) emit_text(e, "note", "there was no tag \"%s\" to forget", tag);
  *result = datum_of_value(value_boolean(record.size > 0));
  buffer_free(&record);
  return ok;
}

static Harvest *find_harvest(Session *session, const char *path) {
  for (size_t i = 0; i < session->harvests.count; i++)
    if (strcmp(session->harvests.items[i].path, path) == 0) return &session->harvests.items[i];
  return NULL;
}

bool graph_harvest(Evaluator *e, const Grape *grape, const char *name, const char *path);
bool graph_harvest(Evaluator *e, const Grape *grape, const char *name, const char *path) {
  GraphId id;
  if (!first_graph(grape, "harvest", &id, e->error)) return false;
  if (path) {
    if (!find_harvest(e->session, path)) vector_push(&e->session->harvests, (Harvest){.path = path});
    find_harvest(e->session, path)->graph = id;
    hold_members(e, grape->last, 1);
    context_emit(e->context,
                 json_pack("{ss so? sI}", "event", "harvest", "file", json_string(path), "graph", (json_int_t)id));
    return true;
  }
  Element *alone = element_new();
  element_add(alone, id, 1, 0);
  Buffer value = {0};
  encode_as_grape(&value, alone);
  bool ok =
      journalled_effect(e, put_name, &(Naming){{TABLE_GRAPHS, .name = name}, buffer_slice(&value), true, &e->rerun});
  buffer_free(&value);
  element_release(alone);
  return ok;
}

bool harvest_value(Evaluator *e, Datum value, const char *name, const char *file);
bool harvest_value(Evaluator *e, Datum value, const char *name, const char *file) {
  return require_type(value.type, TYPE_GRAPES, "harvest", e->error) && graph_harvest(e, value.grape, name, file);
}

// As from a file, the graph comes back as a start graph, without its past.
static bool plant_copy(Context *context, void *id, Buffer *record, Error *error) {
  Buffer block = {0};
  Element *planted = element_new();
  bool ok = copy_graph(context, id, &block, error) && context_add_block(context, buffer_slice(&block), planted, error);
  if (ok) encode_as_grape(record, planted);
  element_release(planted);
  buffer_free(&block);
  return ok;
}

static bool plant_named(Context *context, void *key, Buffer *record, Error *error) {
  Buffer stored = {0};
  Grape *grape = NULL;
  GraphId id;
  bool ok = get_named(context, key, &stored, error) && decode_grape(buffer_slice(&stored), &grape, error) &&
            first_graph(grape, "plant", &id, error) && plant_copy(context, &id, record, error);
  grape_release(grape);
  buffer_free(&stored);
  return ok;
}

bool graph_recall(Evaluator *e, const char *name, const char *path, Datum *result) {
  *result = datum_of_grape(NULL);
  if (!path) return journalled_grape(e, plant_named, &(RecordKey){TABLE_GRAPHS, .name = name}, &result->grape);
  Harvest *harvest = find_harvest(e->session, path);
  if (!harvest) return FAIL(e->error, STATUS_FAILED, "the `harvest` that was to write %s has not done so", path);
  return journalled_grape(e, plant_copy, &harvest->graph, &result->grape);
}

typedef struct {
  const Session *session;
  bool everything;
} Rollback;

static void add_to_roots(void *roots, const Element *element) {
  for (size_t i = 0; i < element->spans.count; i++) vector_push((SpanVector *)roots, element->spans.items[i]);
}

static bool roll_back(Context *context, void *user, Buffer *record, Error *error) {
  const Rollback *rollback = user;
  SpanVector roots = {0};
  Freed freed = {0};
  session_roots(rollback->session, &roots);
  context_each_held(context, add_to_roots, &roots);
  bool ok = context_rollback(context, roots.items, roots.count, rollback->everything, &freed, error);
  buffer_printf(record, "freed %" PRIu64 " graph%s (%s)", freed.graphs, freed.graphs == 1 ? "" : "s",
                size_text(freed.bytes).text);
  free(roots.items);
  return ok;
}

bool store_roll_back(Evaluator *e, bool everything) {
  Buffer record = {0};
  bool ok = context_journalled(e->context, roll_back, &(Rollback){e->session, everything}, &record, e->error);
  // How much is freed depends on how graphs lie in blocks, so it is a note and no part of the value. A loop would
  // give one for each round.
  if (ok && !e->step_depth)
    emit_text(e, "note", "%s %s", everything ? "deleteall" : "rollback", buffer_string(&record));
  buffer_free(&record);
  return ok;
}
