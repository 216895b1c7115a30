#include "coordinator/algebra/schemas.h"

#include "coordinator/algebra/members.h"
#include "proto/rule/codec.h"

#include <inttypes.h>
#include <stdlib.h>

void schemas_free(Schemas *schemas) {
  arena_free(&schemas->arena);
  id_map_free(&schemas->places);
  free(schemas->lists.items);
}

static bool remember(Schemas *schemas, SchemaId id, Slice encoded, Error *error) {
  TestList tests;
  if (!tests_decode(encoded, &schemas->arena, &tests))
    return FAIL(error, STATUS_UNAVAILABLE, "schema %" PRIx64 " is missing from the store, or damaged", id);
  *id_map_insert(&schemas->places, id) = schemas->lists.count;
  vector_push(&schemas->lists, tests);
  return true;
}

bool schemas_get(Schemas *schemas, SchemaId id, TestList *tests, Error *error) {
  *tests = (TestList){0};
  if (id == 0) return true;
  if (!id_map_find(&schemas->places, id)) {
    Buffer encoded = {0};
    bool found;
    bool ok = store_get(schemas->store, (RecordKey){TABLE_SCHEMAS, .number = id}, &encoded, &found, error) &&
              remember(schemas, id, buffer_slice(&encoded), error);
    buffer_free(&encoded);
    if (!ok) return false;
  }
  *tests = schemas->lists.items[*id_map_find(&schemas->places, id)];
  return true;
}

bool schemas_keep(Schemas *schemas, TestList tests, SchemaId *id, Error *error) {
  *id = schema_id(tests);
  if (*id == 0 || id_map_find(&schemas->places, *id)) return true;
  Buffer encoded = {0};
  tests_encode(&encoded, tests);
  if (!schemas->read_only) store_put(schemas->store, (RecordKey){TABLE_SCHEMAS, .number = *id}, buffer_slice(&encoded));
  bool ok = remember(schemas, *id, buffer_slice(&encoded), error);
  buffer_free(&encoded);
  return ok;
}

static bool holds(TestList list, const Test *test) {
  Hash identity = test_identity(test);
  for (uint32_t i = 0; i < list.count; i++)
    if (hash_equal(test_identity(&list.tests[i]), identity)) return true;
  return false;
}

static bool changed_schema(Schemas *schemas, SchemaId id, TestList tests, SchemaChange change, SchemaId *changed,
                           Error *error) {
  TestList old;
  if (!schemas_get(schemas, id, &old, error)) return false;
  Test *kept = memory_new((size_t)old.count + tests.count, sizeof *kept);
  uint32_t count = 0;
  for (uint32_t i = 0; i < old.count; i++)
    if (change == SCHEMA_ADD || !holds(tests, &old.tests[i])) kept[count++] = old.tests[i];
  for (uint32_t i = 0; change == SCHEMA_ADD && i < tests.count; i++)
    if (!holds((TestList){count, kept}, &tests.tests[i])) kept[count++] = tests.tests[i];
  bool ok = schemas_keep(schemas, (TestList){count, kept}, changed, error);
  free(kept);
  return ok;
}

bool schemas_change(Schemas *schemas, const Element *members, TestList tests, SchemaChange change, Pace pace,
                    Element **result, Error *error) {
  *result = element_new();
  (*result)->duplicates = members->duplicates;
  IdMap changes = {0}; // each key and value is a schema's id plus one
  bool ok = true;
  for (size_t i = 0; ok && i < members->spans.count; i++) {
    Span span = members->spans.items[i];
    uint64_t *changed = id_map_insert(&changes, span.schema + 1);
    if (*changed == 0) {
      ok = changed_schema(schemas, span.schema, tests, change, changed, error);
      ++*changed;
    }
    element_add(*result, span.first, span.count, *changed - 1);
  }
  ok = ok && (changes.count == 1 || drop_repeats(result, pace, error));
  id_map_free(&changes);
  if (!ok) element_release(*result);
  return ok;
}
