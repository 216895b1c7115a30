#include "coordinator/algebra/context.h"

#include "coordinator/algebra/operators.h"
#include "coordinator/algebra/select.h"

#include <stdlib.h>

struct Context {
  ContextSetup setup;
  Journal journal;
  Schemas schemas;
  Workshop workshop;
  Scopes scopes;
  Algebra algebra;
  unsigned depth; // of context_apply
};

Context *context_new(const ContextSetup *setup) {
  Context *context = memory_new(1, sizeof *context);
  *context = (Context){.setup = *setup,
                       .journal = {setup->store, setup->run, setup->progress, task_pace(setup->share->task),
                                   setup->stored_events, setup->replay_only, .stop_in_form = setup->stop_in_form},
                       .schemas = {setup->store, .read_only = setup->replay_only},
                       .workshop = {setup->store, setup->scheduler, setup->share, setup->progress, &context->journal,
                                    &context->schemas, setup->max_graphs, setup->tallies},
                       .scopes = {&context->workshop, .budget = setup->budget},
                       .algebra = {&context->workshop, &context->scopes, .plain = setup->plain}};
  return context;
}

void context_destroy(Context *context) {
  algebra_free(&context->algebra);
  schemas_free(&context->schemas);
  journal_free(&context->journal);
  free(context);
}

bool context_apply(Context *context, const Step *step, Grape **grape, Error *error) {
  context->depth++;
  bool ok = algebra_apply(&context->algebra, step, grape, error);
  if (--context->depth == 0) scopes_clear(&context->scopes);
  return ok;
}

bool context_add_block(Context *context, Slice block, Element *element, Error *error) {
  return workshop_store(&context->workshop, block, NULL, 0, element, error);
}

typedef struct {
  Context *context;
  const Slice *blocks;
  size_t count;
} Planting;

static bool plant(void *user, Element *result, Error *error) {
  const Planting *planting = user;
  for (size_t i = 0; i < planting->count; i++)
    if (!context_add_block(planting->context, planting->blocks[i], result, error)) return false;
  return true;
}

bool context_plant(Context *context, const Slice *blocks, size_t count, Grape **grape, Error *error) {
  Element *element;
  if (!journal_element(&context->journal, plant, &(Planting){context, blocks, count}, &element, error)) return false;
  *grape = grape_new(NULL, element);
  element_release(element);
  return true;
}

bool context_query(Context *context, Call query, const Element *element, RowVisitor row, void *user, Error *error) {
  progress_begin_step(context->setup.progress, (StepPlace){query.definition->name, query.definition->position});
  return query_members(&context->workshop, query, element, row, user, error);
}

bool context_measure(Context *context, const Step *step, const Element *element, Buffer *values, Error *error) {
  progress_begin_step(context->setup.progress, (StepPlace){step->name, step->position});
  return measure_members(&context->workshop, step, element, values, error);
}

Notes *context_notes(Context *context) { return &context->algebra.notes; }

Workshop *context_workshop(Context *context) { return &context->workshop; }

uint64_t context_derived(const Context *context) { return context->setup.progress->derived; }

const StepPlace *context_emptied_by(const Context *context) {
  return context->algebra.emptied_by.name ? &context->algebra.emptied_by : NULL;
}

typedef struct {
  Context *context;
  JournalWork work;
  void *user;
} Journalled;

static bool work_in_context(void *user, Buffer *record, Error *error) {
  const Journalled *job = user;
  return job->work(job->context, job->user, record, error);
}

bool context_journalled(Context *context, JournalWork work, void *user, Buffer *record, Error *error) {
  return journal_record(&context->journal, work_in_context, &(Journalled){context, work, user}, record, error);
}

Store *context_store(Context *context) { return context->setup.store; }
Pace context_pace(Context *context) { return workshop_pace(&context->workshop); }

void context_each_held(const Context *context, void (*visit)(void *user, const Element *element), void *user) {
  const Held *held = &context->algebra.held;
  for (size_t i = 0; i < held->grapes.count; i++)
    for (const Grape *link = held->grapes.items[i]; link; link = link->earlier) visit(user, link->last);
  for (size_t i = 0; i < held->elements.count; i++) visit(user, held->elements.items[i]);
}

bool context_rollback(Context *context, const Span *roots, size_t root_count, bool everything, Freed *freed,
                      Error *error) {
  return context->setup.rollback(context->setup.owner, roots, root_count, everything, freed, error);
}

bool context_begin_form(Context *context, Error *error) { return journal_begin_form(&context->journal, error); }
void context_emit(Context *context, json_t *event) { journal_emit(&context->journal, event); }
uint64_t context_keep(Context *context, const Grape *grape) { return journal_keep_grape(&context->journal, grape); }
CallId context_keep_call(Context *context, Call call) { return journal_keep_call(&context->journal, call); }
void context_pin(Context *context, const Grape *grape) { journal_pin(&context->journal, grape); }

bool context_schema(Context *context, SchemaId id, TestList *tests, Error *error) {
  return schemas_get(&context->schemas, id, tests, error);
}

bool context_keep_schema(Context *context, TestList tests, SchemaId *id, Error *error) {
  return schemas_keep(&context->schemas, tests, id, error);
}
