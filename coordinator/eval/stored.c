// The forms that read or change the store. Each does so as journalled work, so that a replay sees what it saw.
#include "coordinator/eval/evaluator.h"

#include "proto/base/system.h"
#include "proto/graph/file_name.h"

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

bool plant_term(Evaluator *e, const Term *planted, Datum *result) {
  Slice *blocks = memory_new((size_t)planted->count + 1, sizeof *blocks);
  for (uint32_t i = 0; i <= planted->count; i++) blocks[i] = i ? planted->operands[i - 1]->block : planted->block;
  Grape *grape;
  bool ok = context_plant(e->context, blocks, (size_t)planted->count + 1, &grape, e->error);
  if (ok) *result = datum_of_grape(grape);
  free(blocks);
  return ok;
}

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

static bool get_tag(Context *context, void *user, Buffer *record, Error *error) {
  Naming *naming = user;
  Grape *grape;
  bool as_before;
  if (!rerun_recall(naming->rerun, context_store(context), record, &as_before, error) ||
      (!as_before && !get_named(context, &naming->key, record, error)) ||
      !decode_grape(buffer_slice(record), &grape, error))
    return false;
  context_pin(context, grape);
  grape_release(grape);
  return true;
}

bool tag_recall(Evaluator *e, const char *tag, Datum *result) {
  *result = datum_of_grape(NULL);
  e->rerun.recalls++;
  return require_store_name(tag, e->error) &&
         journalled_grape(e, get_tag, &(Naming){{TABLE_TAGS, .name = tag}, .rerun = &e->rerun}, &result->grape);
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

// Remembers what a file holds now, for a later `plant`.
static void note_harvest(Session *session, const char *path, const Element *element) {
  size_t kept = 0;
  for (size_t i = 0; i < session->harvests.count; i++)
    if (strcmp(session->harvests.items[i].path, path) != 0)
      session->harvests.items[kept++] = session->harvests.items[i];
  session->harvests.count = kept;
  path = arena_string(&session->program.arena, path);
  for (size_t i = 0; element && i < element->spans.count; i++)
    for (uint64_t k = 0; k < element->spans.items[i].count; k++)
      vector_push(&session->harvests, (Harvest){path, element->spans.items[i].first + k});
}

static bool first_of_many(Evaluator *e, const Grape *grape, const char *name, GraphId *id) {
  if (grape->last->size > 1)
    emit_text(e, "note",
              "line %u: %s gets only the first of %" PRIu64 " graphs; a .jsonl or .g6 file takes all, and a name with "
              "%s in it gives a file for each",
              e->form.line, name, grape->last->size, FILE_NUMBER_MARK);
  return first_graph(grape, "harvest", id, e->error);
}

static bool harvest_graphs(Evaluator *e, const Grape *grape, const char *path, json_t *event) {
  bool all = file_takes_all(path);
  GraphId id;
  if (!all && !first_of_many(e, grape, path, &id)) return false;
  Element *written = element_prefix(grape->last, all ? UINT64_MAX : 1);
  note_harvest(e->session, path, written);
  hold_members(e, written, UINT64_MAX);
  element_release(written);
  json_object_set_new(event, all ? "grape" : "graph",
                      json_integer((json_int_t)(all ? context_keep(e->context, grape) : id)));
  context_emit(e->context, json_incref(event));
  return true;
}

static bool harvest_space(Evaluator *e, Datum value, const char *path, json_t *event) {
  if (!datum_space(value))
    return FAIL(e->error, STATUS_FAILED,
                "%s can hold only a space, as `explore` gives it; any step after that makes a plain grape", path);
  note_harvest(e->session, path, NULL);
  hold_transitions(e, value.grape);
  json_object_set_new(event, "grape", json_integer((json_int_t)context_keep(e->context, value.grape)));
  context_emit(e->context, json_incref(event));
  return true;
}

static bool harvest_into_store(Evaluator *e, const Grape *grape, const char *name) {
  GraphId id;
  if (!first_of_many(e, grape, name, &id)) return false;
  Element *alone = element_of(id, 0);
  Buffer value = {0};
  encode_as_grape(&value, alone);
  bool ok =
      journalled_effect(e, put_name, &(Naming){{TABLE_GRAPHS, .name = name}, buffer_slice(&value), true, &e->rerun});
  buffer_free(&value);
  element_release(alone);
  return ok;
}

bool harvest_value(Evaluator *e, Datum value, const char *name, const char *file) {
  if (!file)
    return require_type(value.type, TYPE_GRAPES, "harvest", e->error) && harvest_into_store(e, value.grape, name);
  json_t *event = json_loads(file, 0, NULL);
  json_object_set_new(event, "event", json_string("harvest"));
  const char *path = json_string_value(json_object_get(event, "file"));
  bool ok = path || FAIL(e->error, STATUS_FAILED, "`harvest` needs a file whose path is UTF-8");
  if (ok && file_takes_space(path)) {
    ok = harvest_space(e, value, path, event);
  } else if (ok && value.type & TYPE_GRAPES) {
    ok = harvest_graphs(e, value.grape, path, event);
  } else if (ok) {
    note_harvest(e->session, path, NULL);
    ok = file_takes_rows(path, e->error) && rows_harvest(e, value, event);
  }
  json_decref(event);
  return ok;
}

typedef VECTOR(GraphId) Harvested;

// As from a file, the graphs come back as start graphs, without their past.
static bool plant_copies(Context *context, void *user, Buffer *record, Error *error) {
  const Harvested *graphs = user;
  Buffer block = {0};
  Element *planted = element_new();
  bool ok = true;
  for (size_t i = 0; ok && i < graphs->count; i++, block.size = 0)
    ok = copy_graph(context, &graphs->items[i], &block, error) &&
         context_add_block(context, buffer_slice(&block), planted, error) && pace_tick(context_pace(context), error);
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
            first_graph(grape, "plant", &id, error) && plant_copies(context, &(Harvested){&id, 1, 1}, record, error);
  grape_release(grape);
  buffer_free(&stored);
  return ok;
}

bool graph_recall(Evaluator *e, const char *name, const char *path, Datum *result) {
  *result = datum_of_grape(NULL);
  if (!path) return journalled_grape(e, plant_named, &(RecordKey){TABLE_GRAPHS, .name = name}, &result->grape);
  Harvested graphs = {0};
  for (size_t i = 0; i < e->session->harvests.count; i++)
    if (strcmp(e->session->harvests.items[i].path, path) == 0)
      vector_push(&graphs, e->session->harvests.items[i].graph);
  bool ok = graphs.count ? journalled_grape(e, plant_copies, &graphs, &result->grape)
                         : FAIL(e->error, STATUS_FAILED,
                                "the `harvest` that was to write %s has not done so, or wrote no graph", path);
  free(graphs.items);
  return ok;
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
