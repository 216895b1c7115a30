#include "coordinator/algebra/workshop.h"

#include "proto/rule/codec.h"

#include <inttypes.h>
#include <stdlib.h>

void commission_free(Commission *commission) {
  pass_close(commission->sequel);
  free(commission->encodings.items);
  arena_free(&commission->arena);
  forecast_free(&commission->forecast);
}

void commission_expect(Commission *commission, bool first, uint64_t rounds_left) {
  if (first) forecast_free(&commission->forecast);
  commission->forecast.rounds_left = rounds_left;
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
  Forecast *forecast = &commission->forecast;
  if (plan.kind == STAGE_DERIVE && (forecast->rounds_left || forecast->message)) plan.forecast = forecast;
  plan.sequel = &commission->sequel;
  if (!forecast->rounds_left) plan.successors = NULL;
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

void portions_free(Portions *portions) {
  for (size_t i = 0; i < portions->count; i++) element_release(portions->items[i].graphs);
  free(portions->items);
  *portions = (Portions){0};
}

bool roster_malformed(Error *error) { return FAIL(error, STATUS_UNAVAILABLE, "a worker sent a malformed roster"); }

static bool store_blocks(Workshop *workshop, const Outcome *outcome, const Hash *certificates, Element *element,
                         Error *error) {
  uint64_t before = element->size;
  for (size_t i = 0; i < outcome->answer->block_count; i++)
    if (!workshop_store(workshop, outcome->answer->blocks[i],
                        certificates ? certificates + (element->size - before) : NULL, outcome->schema, element, error))
      return false;
  return true;
}

static void close_group(Element *element, RosterEntry entry, Portions *portions) {
  Element *graphs = element_new();
  graphs->size = element->size;
  graphs->spans = element->spans;
  *element = (Element){.references = element->references};
  vector_push(portions, (Portion){graphs, entry.kind, entry.milestone});
}

// `stored` has the graphs of the answer's blocks, whose ids are consecutive.
static bool read_roster(Workshop *workshop, const Outcome *outcome, const Element *stored, Element *element,
                        Portions *portions, Error *error) {
  const Answer *answer = outcome->answer;
  Cursor in = cursor_over(answer->roster);
  uint64_t certified = 0;
  for (RosterEntry entry; roster_read(&in, &entry);) {
    if (entry.kind != ENTRY_GRAPHS) {
      if (outcome->distinct) return roster_malformed(error);
      close_group(element, entry, portions);
      continue;
    }
    if (entry.first >= answer->floor) {
      if (!stored->size || entry.first - answer->floor + entry.count > stored->size) return roster_malformed(error);
      entry.first += stored->spans.items[0].first - answer->floor;
    }
    element_add(element, entry.first, entry.count, outcome->schema);
    if (!outcome->distinct) continue;
    if (entry.count > outcome->kept - certified) return roster_malformed(error);
    if (!store_write_certificates(workshop->store, entry.first, entry.count, outcome->certificates + certified, error))
      return false;
    certified += entry.count;
  }
  return (!in.failed && (!outcome->distinct || certified == outcome->kept)) || roster_malformed(error);
}

bool workshop_store_outcome(Workshop *workshop, const Outcome *outcome, Element *element, Portions *portions,
                            Error *error) {
  const Answer *answer = outcome->answer;
  if (answer->roster.size) {
    Element *stored = element_new();
    bool ok = store_blocks(workshop, outcome, NULL, stored, error) &&
              read_roster(workshop, outcome, stored, element, portions, error);
    if (ok && answer->held >= answer->floor && answer->held - answer->floor < stored->size)
      share_note_held(workshop->share, stored->spans.items[0].first + answer->held - answer->floor, answer->ticket);
    element_release(stored);
    if (!ok) return false;
  } else if (!store_blocks(workshop, outcome, outcome->certificates, element, error)) {
    return false;
  }
  workshop->progress->derived += answer->derived;
  workshop->progress->duplicates += answer->passed - outcome->kept;
  if (workshop->tallies) {
    tallies_add(workshop->tallies, answer->tallies);
    tallies_add(workshop->tallies, answer->second_tallies);
  }
  return true;
}
