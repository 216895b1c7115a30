#include "coordinator/algebra/workshop.h"

#include "proto/rule/codec.h"

#include <inttypes.h>
#include <stdlib.h>

void commission_free(Commission *commission) {
  free(commission->encodings.items);
  arena_free(&commission->arena);
}

static bool encode_for(Workshop *workshop, Commission *commission, SchemaId schema, Error *error) {
  for (size_t i = 0; i < commission->encodings.count; i++)
    if (commission->encodings.items[i].schema == schema) return true;
  Stage stage = commission->stage;
  if (!schemas_get(workshop->schemas, schema, &stage.schema, error)) return false;
  Buffer bytes = {0};
  stage_encode(&bytes, &stage);
  vector_push(&commission->encodings, (EncodedStage){schema, slice_copy(&commission->arena, buffer_slice(&bytes))});
  buffer_free(&bytes);
  return true;
}

bool workshop_commission(Workshop *workshop, Commission *commission, PassPlan plan, Error *error) {
  for (size_t i = 0; i < plan.members->spans.count; i++)
    if (!encode_for(workshop, commission, plan.members->spans.items[i].schema, error)) return false;
  plan.kind = commission->stage.kind;
  plan.stage_count = commission->encodings.count;
  plan.stages = commission->encodings.items;
  return scheduler_pass(workshop->scheduler, workshop->share, &plan, error);
}

bool workshop_pass(Workshop *workshop, Stage stage, PassPlan plan, Error *error) {
  Commission commission = {.stage = stage};
  bool ok = workshop_commission(workshop, &commission, plan, error);
  commission_free(&commission);
  return ok;
}

bool workshop_store(Workshop *workshop, Slice block, const Hash *certificates, SchemaId schema, Element *element,
                    Error *error) {
  uint32_t count = packed_count(block);
  GraphId first;
  if (!count) return FAIL(error, STATUS_INVALID, "a graph is malformed");
  if (workshop->max_graphs && workshop->progress->graphs + count > workshop->max_graphs)
    return FAIL(error, STATUS_STOPPED, "the run needs more than the %" PRIu64 " graphs that --max-graphs allows",
                workshop->max_graphs);
  if (!store_add_block(workshop->store, workshop->journal->run, block, certificates, &first, error)) return false;
  workshop->progress->graphs += count;
  element_add(element, first, count, schema);
  return true;
}

bool workshop_store_outcome(Workshop *workshop, const Outcome *outcome, Element *element, Error *error) {
  const Answer *answer = outcome->answer;
  uint64_t before = element->size;
  for (size_t i = 0; i < answer->block_count; i++) {
    const Hash *certificates = outcome->certificates ? outcome->certificates + (element->size - before) : NULL;
    if (!workshop_store(workshop, answer->blocks[i], certificates, outcome->schema, element, error)) return false;
  }
  workshop->progress->derived += answer->derived;
  workshop->progress->duplicates += answer->passed - outcome->kept;
  return true;
}
