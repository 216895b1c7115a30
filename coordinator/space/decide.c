#include "coordinator/space/decide.h"

#include "coordinator/space/cycles.h"

#include <stdlib.h>

// Each function takes over the sets that it gets without `const`, and the caller takes over the one that it gives.

static uint8_t *copy_of(const Model *model, const uint8_t *set) {
  return memcpy(set_new(model), set, set_bytes(model));
}

static uint8_t *negated(const Model *model, uint8_t *set) {
  for (size_t i = 0; i < set_bytes(model); i++) set[i] = (uint8_t)~set[i];
  return set;
}

static uint8_t *passing_states(Model *model, const Element *passing) {
  uint8_t *set = set_new(model);
  const Span *state = model->grape->last->spans.items, *end = state + model->grape->last->spans.count;
  uint64_t place = 0; // of that span
  for (size_t i = 0; i < passing->spans.count; i++) {
    Span span = passing->spans.items[i];
    for (GraphId graph = span.first; graph < span.first + span.count && model_goes_on(model, 0); graph++) {
      for (; state < end && graph - state->first >= state->count; state++) place += state->count;
      if (state < end) bit_set(set, place + (graph - state->first));
    }
  }
  return set;
}

static uint8_t *deadlocks(Model *model) {
  uint8_t *set = set_new(model);
  for (uint32_t state = 0; state < model->count; state++)
    if (is_deadlock(model, state)) bit_set(set, state);
  return set;
}

// The states in which one of the first `negated_count` operands is false, or one of the others is true.
static uint8_t *any_of(Model *model, const Property *property, uint32_t negated_count) {
  uint8_t *set = set_new(model);
  for (uint32_t i = 0; i < property->operand_count && model_goes_on(model, set_bytes(model) / 8); i++) {
    uint8_t flip = i < negated_count ? UINT8_MAX : 0;
    for (size_t j = 0; j < set_bytes(model); j++) set[j] |= property->operands[i].states[j] ^ flip;
  }
  return set;
}

// EX
static uint8_t *preceding(Model *model, uint8_t *goal) {
  const Adjacency *backward = &model->backward;
  uint8_t *set = set_new(model);
  model_need_backward(model);
  for (uint32_t state = 0; state < model->count && model_goes_on(model, degree_of(backward, state)); state++) {
    if (!bit_get(goal, state)) continue;
    if (is_deadlock(model, state)) bit_set(set, state);
    for (uint32_t i = backward->first[state]; i < backward->first[state + 1]; i++) bit_set(set, backward->states[i]);
  }
  free(goal);
  return set;
}

// EU; with `through` NULL, EF.
static uint8_t *reaching(Model *model, const uint8_t *through, uint8_t *goal) {
  const Adjacency *backward = &model->backward;
  uint32_t *queue = memory_resize(NULL, (size_t)model->count + 1, sizeof *queue), count = 0;
  for (uint32_t state = 0; state < model->count; state++)
    if (bit_get(goal, state)) queue[count++] = state;
  if (count && count < model->count) model_need_backward(model);
  for (uint32_t done = 0;
       done < count && count < model->count && model_goes_on(model, degree_of(backward, queue[done])); done++)
    for (uint32_t i = backward->first[queue[done]]; i < backward->first[queue[done] + 1]; i++) {
      uint32_t source = backward->states[i];
      if (bit_get(goal, source) || (through && !bit_get(through, source))) continue;
      bit_set(goal, source);
      queue[count++] = source;
    }
  free(queue);
  return goal;
}

// The states of `within` from which a path can stay in it fairly, or can reach one of `exits` through it.
static uint8_t *staying(Model *model, uint8_t *within, uint8_t *exits) {
  uint32_t *components = fair_components(model, within);
  for (uint32_t state = 0; state < model->count; state++)
    if (components[state]) bit_set(exits, state);
  free(components);
  reaching(model, within, exits);
  free(within);
  return exits;
}

static const uint8_t *first_of(const Property *property) { return property->operands[0].states; }
static const uint8_t *second_of(const Property *property) { return property->operands[1].states; }

static uint8_t *states_of(Model *m, const Property *p) {
  switch (p->kind) {
  case PROPERTY_TEST: return passing_states(m, p->passing);
  case PROPERTY_TRUE: return negated(m, set_new(m));
  case PROPERTY_FALSE: return set_new(m);
  case PROPERTY_DEADLOCK: return deadlocks(m);
  case PROPERTY_NOT: return set_complement(m, first_of(p));
  case PROPERTY_AND: return negated(m, any_of(m, p, p->operand_count));
  case PROPERTY_OR: return any_of(m, p, 0);
  case PROPERTY_IMPLIES: return any_of(m, p, 1);
  case PROPERTY_EX: return preceding(m, copy_of(m, first_of(p)));
  case PROPERTY_AX: return negated(m, preceding(m, set_complement(m, first_of(p))));
  case PROPERTY_EF: return reaching(m, NULL, copy_of(m, first_of(p)));
  case PROPERTY_AG: return negated(m, reaching(m, NULL, set_complement(m, first_of(p))));
  case PROPERTY_EG: return staying(m, copy_of(m, first_of(p)), set_new(m));
  case PROPERTY_AF: return negated(m, staying(m, set_complement(m, first_of(p)), set_new(m)));
  case PROPERTY_EU: return reaching(m, first_of(p), copy_of(m, second_of(p)));
  case PROPERTY_AU: break;
  }
  return negated(m, staying(m, set_complement(m, second_of(p)), negated(m, any_of(m, p, 0))));
}

void property_decide(Model *model, Property *property) {
  for (uint32_t i = 0; i < property->operand_count; i++) property_decide(model, &property->operands[i]);
  if (model_goes_on(model, model->count)) property->states = states_of(model, property);
}

void property_forget(Property *property) {
  for (uint32_t i = 0; i < property->operand_count; i++) property_forget(&property->operands[i]);
  free(property->states);
  property->states = NULL;
}
