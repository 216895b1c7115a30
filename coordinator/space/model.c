#include "coordinator/space/model.h"

#include "proto/rule/codec.h"

#include <stdlib.h>

static bool find_call(void *context, CallId id, Call *call, Error *error) {
  Model *model = context;
  const uint64_t *place = id ? id_map_find(&model->call_places, id) : NULL;
  if (place) {
    *call = model->calls.items[*place];
    return true;
  }
  Buffer bytes = {0};
  bool found, read = store_get(model->store, (RecordKey){TABLE_CALLS, .number = id}, &bytes, &found, error);
  bool sound = read && found && call_decode(slice_copy(&model->arena, buffer_slice(&bytes)), &model->arena, call);
  buffer_free(&bytes);
  if (read && !sound) space_damaged(model->grape->space, error);
  if (!sound) return false;
  *id_map_insert(&model->call_places, id) = model->calls.count;
  vector_push(&model->calls, *call);
  return true;
}

CallSource model_calls(Model *model) { return (CallSource){find_call, model}; }

static bool read_all(Model *model, bool (*read)(void *model, BundleReader *reader, Error *error)) {
  model->failed = model->failed || !bundles_read(store_bundle_source(model->store), model->grape->space, &model->reader,
                                                 read, model, model->error);
  return !model->failed;
}

static bool count_degrees(void *context, BundleReader *reader, Error *error) {
  Model *model = context;
  for (Transition transition; bundle_next(reader, &transition);) {
    model->forward.first[transition.source + 1]++;
    model->backward.first[transition.target]++;
  }
  return pace_tick(model->pace, error);
}

static bool calls_read_alike(Call a, Call b) {
  bool alike = strcmp(a.definition->name, b.definition->name) == 0 &&
               a.definition->parameter_count == b.definition->parameter_count;
  for (uint32_t i = 0; alike && i < a.definition->parameter_count; i++)
    alike = value_identical(a.arguments[i], b.arguments[i]);
  return alike;
}

static bool label_uses(Model *model, Slice label, const Demand *demand) {
  for (size_t i = 0; i < label_length(label) && model_goes_on(model, demand->count); i++) {
    Call call;
    model->failed = !find_call(model, label_call(label, i), &call, model->error);
    for (size_t j = 0; !model->failed && j < demand->count; j++)
      if (calls_read_alike(call, demand->calls[j])) return true;
  }
  return false;
}

bool model_open(Model *model) {
  uint32_t count = model->count = (uint32_t)model->grape->last->size;
  uint32_t *starts = model->forward.first = memory_new((size_t)count + 1, sizeof(uint32_t));
  uint32_t *ends = model->backward.first = memory_new((size_t)count + 1, sizeof(uint32_t));
  model->reader.state_count = count;
  if (!read_all(model, count_degrees)) return false;
  // Backwards, each entry is the end of its state's transitions until they are filled in.
  uint64_t total = 0;
  for (uint32_t state = 0; state < count; state++) {
    total += starts[state + 1];
    starts[state + 1] += starts[state];
    ends[state + 1] += ends[state];
  }
  if (total != model->grape->space->transitions) model->failed = !space_damaged(model->grape->space, model->error);

  const LabelTable *table = &model->reader.labels;
  model->uses = arena_new(&model->arena, model->question.demand_count, sizeof(bool *));
  for (size_t i = 0; i < model->question.demand_count; i++) {
    model->uses[i] = arena_new(&model->arena, table->labels.count, sizeof(bool));
    for (size_t j = 0; j < table->labels.count; j++)
      model->uses[i][j] = label_uses(model, table->labels.items[j], &model->question.demands[i]);
  }
  return !model->failed;
}

static uint32_t *one_for_each_transition(const Model *model) {
  return memory_resize(NULL, model->grape->space->transitions + 1, sizeof(uint32_t));
}

static bool fill_forward(void *context, BundleReader *reader, Error *error) {
  Model *model = context;
  for (Transition transition; bundle_next(reader, &transition); model->filled++) {
    model->forward.states[model->filled] = transition.target;
    model->forward.labels[model->filled] = transition.label;
  }
  return pace_tick(model->pace, error);
}

bool model_need_forward(Model *model) {
  if (model->forward.states) return !model->failed;
  model->forward.states = one_for_each_transition(model);
  model->forward.labels = one_for_each_transition(model);
  return read_all(model, fill_forward);
}

static bool fill_backward(void *context, BundleReader *reader, Error *error) {
  Model *model = context;
  for (Transition transition; bundle_next(reader, &transition);)
    model->backward.states[--model->backward.first[transition.target]] = transition.source;
  return pace_tick(model->pace, error);
}

bool model_need_backward(Model *model) {
  if (model->backward.states) return !model->failed;
  model->backward.states = one_for_each_transition(model);
  return read_all(model, fill_backward);
}

void model_free(Model *model) {
  free(model->forward.first);
  free(model->forward.states);
  free(model->forward.labels);
  free(model->backward.first);
  free(model->backward.states);
  bundle_reader_free(&model->reader);
  arena_free(&model->arena);
  id_map_free(&model->call_places);
  free(model->calls.items);
}

bool model_enables(const Model *model, uint32_t state, size_t demand) {
  for (uint32_t i = model->forward.first[state]; i < model->forward.first[state + 1]; i++)
    if (model->uses[demand][model->forward.labels[i]]) return true;
  return false;
}

uint8_t *set_complement(const Model *model, const uint8_t *set) {
  uint8_t *complement = set_new(model);
  for (size_t i = 0; i < set_bytes(model); i++) complement[i] = (uint8_t)~set[i];
  return complement;
}
