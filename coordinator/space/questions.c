#include "coordinator/space/questions.h"

#include "coordinator/space/decide.h"
#include "coordinator/space/retrace.h"
#include "proto/base/limits.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct {
  Workshop *workshop;
  const Grape *space;
  Question question;
} Asking;

static Model model_for(const Asking *asking, Error *error) {
  return (Model){asking->workshop->store, workshop_pace(asking->workshop), asking->space, asking->question,
                 .error = error};
}

static bool decide(Model *model) {
  if (model_open(model)) property_decide(model, model->question.property);
  return !model->failed;
}

static bool find(Workshop *workshop, Model *model, Ruling *ruling) {
  const Property *property = model->question.property;
  ruling->holds = true;
  for (uint64_t state = 0; state < model->grape->space->starts; state++)
    ruling->holds &= bit_get(property->states, state);
  Trail trail = {0};
  ruling->has_path = trail_find(model, property, ruling->holds, &trail);
  ruling->endless = trail.endless;
  ruling->stem = trail.stem;
  ruling->loop = trail.transitions.count - trail.stem;
  bool ok = !model->failed && (!ruling->has_path || trail_retrace(workshop, model, &trail, &ruling->last,
                                                                  &ruling->after_stem, model->error));
  free(trail.transitions.items);
  return ok;
}

static bool record_ruling(void *user, Buffer *record, Error *error) {
  const Asking *asking = user;
  Model model = model_for(asking, error);
  Ruling r = {0};
  bool ok = decide(&model) && find(asking->workshop, &model, &r);
  uint64_t fields[] = {r.holds, r.has_path, r.endless, r.stem, r.loop, r.last, r.after_stem};
  for (size_t i = 0; i < COUNT_OF(fields); i++) buffer_varint(record, fields[i]);
  property_forget(asking->question.property);
  model_free(&model);
  return ok;
}

bool space_holds(Workshop *workshop, const Grape *space, Question question, Ruling *ruling, Error *error) {
  Buffer record = {0};
  bool ok = journal_record(workshop->journal, record_ruling, &(Asking){workshop, space, question}, &record, error);
  Cursor in = cursor_over(buffer_slice(&record));
  ruling->holds = cursor_varint(&in);
  ruling->has_path = cursor_varint(&in);
  ruling->endless = cursor_varint(&in);
  ruling->stem = cursor_varint(&in);
  ruling->loop = cursor_varint(&in);
  ruling->last = cursor_varint(&in);
  ruling->after_stem = cursor_varint(&in);
  ok = ok && (cursor_finished(&in) || journal_damaged(workshop->journal, error));
  buffer_free(&record);
  return ok;
}

static bool gather_states(void *user, Element *result, Error *error) {
  const Asking *asking = user;
  Model model = model_for(asking, error);
  const Element *states = asking->space->last;
  bool ok = decide(&model);
  for (size_t i = 0, state = 0; ok && i < states->spans.count; i++) {
    Span span = states->spans.items[i];
    for (uint64_t j = 0; j < span.count; j++)
      if (bit_get(asking->question.property->states, state++)) element_add(result, span.first + j, 1, span.schema);
  }
  property_forget(asking->question.property);
  model_free(&model);
  return ok;
}

bool space_where(Workshop *workshop, const Grape *space, Question question, Element **states, Error *error) {
  return journal_element(workshop->journal, gather_states, &(Asking){workshop, space, question}, states, error);
}

static void add_states(Model *model, Kinds *kinds, Graph *graph) {
  Symbol label = kinds_symbol(kinds, "State");
  Attribute attributes[] = {{.key = kinds_symbol(kinds, "number")},
                            {.key = kinds_symbol(kinds, "start")},
                            {.key = kinds_symbol(kinds, "deadlock")}};
  for (uint32_t state = 0; state < model->count && model_goes_on(model, 64); state++) {
    attributes[0].value = value_integer((int64_t)state + 1);
    attributes[1].value = value_boolean(state < model->grape->space->starts);
    attributes[2].value = value_boolean(is_deadlock(model, state));
    graph_add_node(graph, kinds_intern(kinds, label, attributes, COUNT_OF(attributes)));
  }
}

static void add_transitions(Model *model, Kinds *kinds, Graph *graph) {
  const LabelTable *table = &model->reader.labels;
  KindId *label_kinds = memory_new(table->labels.count + 1, sizeof *label_kinds);
  Buffer text = {0};
  for (size_t i = 0; i < table->labels.count && model_goes_on(model, text.size); i++) {
    text.size = 0;
    model->failed = !label_text(&text, table->labels.items[i], model_calls(model), call_text, model->error);
    label_kinds[i] = kinds_intern(kinds, kinds_symbol(kinds, buffer_string(&text)), NULL, 0);
  }
  const Adjacency *forward = &model->forward;
  for (uint32_t state = 0; state < model->count && model_goes_on(model, degree_of(forward, state)); state++)
    for (uint32_t i = forward->first[state]; i < forward->first[state + 1]; i++)
      graph_add_edge(graph, state, forward->states[i], label_kinds[forward->labels[i]]);
  buffer_free(&text);
  free(label_kinds);
}

static bool draw(void *user, Element *result, Error *error) {
  const Asking *asking = user;
  if (asking->space->last->size + asking->space->space->transitions > LIMIT_GRAPH_ITEMS)
    return FAIL(
        error, STATUS_FAILED,
        "this space has more states and transitions than the limit of %d for one graph; `harvest` it into an .aut file",
        LIMIT_GRAPH_ITEMS);
  Model model = model_for(asking, error);
  Kinds *kinds = kinds_new();
  Graph graph = {0};
  Buffer block = {0};
  if (model_open(&model) && model_need_forward(&model)) {
    add_states(&model, kinds, &graph);
    add_transitions(&model, kinds, &graph);
  }
  if (!model.failed) block_of_graph(&block, &graph, kinds);
  bool ok = !model.failed && workshop_store(asking->workshop, buffer_slice(&block), NULL, 0, result, error);
  buffer_free(&block);
  graph_free(&graph);
  kinds_destroy(kinds);
  model_free(&model);
  return ok;
}

bool space_as_graph(Workshop *workshop, const Grape *space, Element **graph, Error *error) {
  return journal_element(workshop->journal, draw, &(Asking){workshop, .space = space}, graph, error);
}
