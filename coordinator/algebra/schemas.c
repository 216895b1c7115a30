#include "coordinator/algebra/schemas.h"

#include "coordinator/algebra/members.h"
#include "coordinator/algebra/operators.h"
#include "proto/rule/codec.h"

#include <inttypes.h>
#include <stdlib.h>

static bool remember(Context *context, SchemaId id, Slice encoded, Error *error) {
  TestList tests;
  if (!tests_decode(encoded, &context->arena, &tests))
    return FAIL(error, STATUS_UNAVAILABLE, "schema %" PRIx64 " is missing from the store, or damaged", id);
  *id_map_insert(&context->schema_places, id) = context->schemas.count;
  vector_push(&context->schemas, tests);
  return true;
}

bool context_schema(Context *context, SchemaId id, TestList *tests, Error *error) {
  *tests = (TestList){0};
  if (id == 0) return true;
  if (!id_map_find(&context->schema_places, id)) {
    Buffer encoded = {0};
    bool found;
    bool ok = store_get(context_store(context), (RecordKey){TABLE_SCHEMAS, .number = id}, &encoded, &found, error) &&
              remember(context, id, buffer_slice(&encoded), error);
    buffer_free(&encoded);
    if (!ok) return false;
  }
  *tests = context->schemas.items[*id_map_find(&context->schema_places, id)];
  return true;
}

bool context_keep_schema(Context *context, TestList tests, SchemaId *id, Error *error) {
  *id = schema_id(tests);
  if (*id == 0 || id_map_find(&context->schema_places, *id)) return true;
  Buffer encoded = {0};
  tests_encode(&encoded, tests);
  if (!context->setup.replay_only)
    store_put(context_store(context), (RecordKey){TABLE_SCHEMAS, .number = *id}, buffer_slice(&encoded));
  bool ok = remember(context, *id, buffer_slice(&encoded), error);
  buffer_free(&encoded);
  return ok;
}

static bool holds(TestList list, const Test *test) {
  Hash identity = test_identity(test);
  for (uint32_t i = 0; i < list.count; i++)
    if (hash_equal(test_identity(&list.tests[i]), identity)) return true;
  return false;
}

static bool changed_schema(Context *context, SchemaId id, TestList tests, SchemaChange change, SchemaId *changed,
                           Error *error) {
  TestList old;
  if (!context_schema(context, id, &old, error)) return false;
  Test *kept = memory_new((size_t)old.count + tests.count, sizeof *kept);
  uint32_t count = 0;
  for (uint32_t i = 0; i < old.count; i++)
    if (change == SCHEMA_ADD || !holds(tests, &old.tests[i])) kept[count++] = old.tests[i];
  for (uint32_t i = 0; change == SCHEMA_ADD && i < tests.count; i++)
    if (!holds((TestList){count, kept}, &tests.tests[i])) kept[count++] = tests.tests[i];
  bool ok = context_keep_schema(context, (TestList){count, kept}, changed, error);
  free(kept);
  return ok;
}

bool change_schemas(Context *context, TestList tests, SchemaChange change, Grape **grape, Error *error) {
  const Element *members = (*grape)->last;
  Element *result = element_new();
  result->duplicates = members->duplicates;
  IdMap changes = {0}; // each key and value is a schema's id plus one
  bool ok = true;
  for (size_t i = 0; ok && i < members->spans.count; i++) {
    Span span = members->spans.items[i];
    uint64_t *changed = id_map_insert(&changes, span.schema + 1);
    if (*changed == 0) {
      ok = changed_schema(context, span.schema, tests, change, changed, error);
      ++*changed;
    }
    element_add(result, span.first, span.count, *changed - 1);
  }
  ok = ok && (changes.count == 1 || drop_repeats(&result, context_pace(context), error));
  id_map_free(&changes);
  if (ok)
    grape_replace_last(grape, result);
  else
    element_release(result);
  return ok;
}
