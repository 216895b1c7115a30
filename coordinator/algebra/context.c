#include "coordinator/algebra/state.h"

#include "coordinator/algebra/distinct.h"
#include "coordinator/algebra/fusion.h"
#include "coordinator/algebra/operators.h"
#include "proto/rule/codec.h"

#include <inttypes.h>
#include <stdlib.h>

Context *context_new(const ContextSetup *setup) {
  Context *context = memory_new(1, sizeof *context);
  context->setup = *setup;
  context->replaying = true;
  context->names = kinds_new();
  return context;
}

void context_destroy(Context *context) {
  arena_free(&context->arena);
  buffer_free(&context->entry);
  kinds_destroy(context->names);
  id_map_free(&context->stored_calls);
  id_map_free(&context->schema_places);
  free(context->schemas.items);
  free(context->held_grapes.items);
  free(context->held_unions.items);
  free(context);
}

Store *context_store(Context *context) { return context->setup.store; }
Pace context_pace(Context *context) { return task_pace(context->setup.share->task); }
uint64_t context_derived(const Context *context) { return context->setup.progress->derived; }

void context_each_held(const Context *context, void (*visit)(void *user, const Element *element), void *user) {
  for (size_t i = 0; i < context->held_grapes.count; i++)
    for (const Grape *link = context->held_grapes.items[i]; link; link = link->earlier) visit(user, link->last);
  for (size_t i = 0; i < context->held_unions.count; i++) visit(user, context->held_unions.items[i]);
}

bool context_rollback(Context *context, const Span *roots, size_t root_count, bool everything, Freed *freed,
                      Error *error) {
  return context->setup.rollback(context->setup.owner, roots, root_count, everything, freed, error);
}

bool context_apply(Context *context, const Step *step, Grape **grape, Error *error) {
  Fusion *fusion = context->setup.plain ? NULL : fusion_new(context, step);
  context->depth++;
  bool ok = apply_step(context, fusion ? fusion_step(fusion) : step, grape, error);
  context_forget_goal(context);
  if (--context->depth == 0) scopes_free(context);
  fusion_destroy(fusion);
  return ok;
}

void context_forget_goal(Context *context) {
  element_release(context->goal_element);
  context->goal_element = NULL;
}

void context_begin_step(Context *context, StepPlace place) {
  Progress *progress = context->setup.progress;
  progress->steps++;
  progress->step_line = place.position.line;
  strncpy(progress->step_name, place.name ? place.name : "", sizeof progress->step_name - 1);
}

void context_note_emptied(Context *context, StepPlace place) {
  Kinds *names = context->names;
  place.name = kinds_text(names, kinds_symbol(names, place.name));
  place.position.file = kinds_text(names, kinds_symbol(names, place.position.file));
  context->emptied_by = place;
}

const StepPlace *context_emptied_by(const Context *context) {
  return context->emptied_by.name ? &context->emptied_by : NULL;
}

bool context_store_block(Context *context, Slice block, const Hash *certificates, SchemaId schema, Element *element,
                         Error *error) {
  const ContextSetup *setup = &context->setup;
  BlockHeader header;
  GraphId first;
  if (!block_header(block, &header)) return FAIL(error, STATUS_INVALID, "a graph is malformed");
  if (setup->max_graphs && setup->progress->graphs + header.count > setup->max_graphs)
    return FAIL(error, STATUS_STOPPED, "the run needs more than the %" PRIu64 " graphs that --max-graphs allows",
                setup->max_graphs);
  if (!store_add_block(setup->store, setup->run, block, certificates, &first, error)) return false;
  setup->progress->graphs += header.count;
  element_add(element, first, header.count, schema);
  return true;
}

bool context_add_block(Context *context, Slice block, Element *element, Error *error) {
  return context_store_block(context, block, NULL, 0, element, error);
}

typedef struct {
  const Slice *blocks;
  size_t count;
} Planting;

static bool plant(Context *context, void *user, Element *result, uint64_t *remark, Error *error) {
  const Planting *planting = user;
  (void)remark;
  for (size_t i = 0; i < planting->count; i++)
    if (!context_add_block(context, planting->blocks[i], result, error)) return false;
  return true;
}

bool context_plant(Context *context, const Slice *blocks, size_t count, Grape **grape, Error *error) {
  Element *element;
  if (!context_element(context, plant, &(Planting){blocks, count}, &element, NULL, error)) return false;
  *grape = grape_new(NULL, element);
  element_release(element);
  return true;
}

bool context_pass(Context *context, const Stage *stage, PassPlan plan, Error *error) {
  Buffer bytes = {0};
  stage_encode(&bytes, stage);
  plan.kind = stage->kind;
  plan.stage_count = 1;
  plan.stages = &(EncodedStage){0, buffer_slice(&bytes)};
  bool ok = scheduler_pass(context->setup.scheduler, context->setup.share, &plan, error);
  buffer_free(&bytes);
  return ok;
}

typedef struct {
  RowVisitor row;
  void *user;
} Rows;

static bool take_rows(void *user, const Outcome *outcome, Error *error) {
  const Rows *rows = user;
  Walk walk = walk_outcome(outcome);
  uint64_t next = 0;
  GraphId graph = 0;
  for (Cursor in = cursor_over(outcome->answer->data); cursor_left(&in);) {
    uint64_t member = cursor_varint(&in);
    Slice json = cursor_sized(&in);
    for (; next <= member && !in.failed; next++)
      if (!(graph = walk_next(&walk))) cursor_fail(&in);
    if (in.failed || member + 1 != next) return FAIL(error, STATUS_UNAVAILABLE, "a worker sent malformed rows");
    if (!rows->row(rows->user, outcome->place + member, graph, json, error)) return false;
  }
  return true;
}

bool context_query(Context *context, Call query, const Element *element, RowVisitor row, void *user, Error *error) {
  context_begin_step(context, (StepPlace){query.definition->name, query.definition->position});
  return context_pass(context, &(Stage){.kind = STAGE_QUERY, .query = query},
                      (PassPlan){.members = element, .take = take_rows, .user = &(Rows){row, user}}, error);
}
