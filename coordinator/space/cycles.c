#include "coordinator/space/cycles.h"

#include <stdlib.h>

typedef struct {
  uint32_t state, next; // transition
  uint32_t low;
} Frame;

// Tarjan's algorithm, with a stack of its own.
typedef struct {
  Model *model;
  const uint8_t *within;
  uint32_t *order; // of visiting, from 1; DONE once the state has its component
  uint32_t *components;
  uint32_t visited, component_count;
  Numbers open;
  VECTOR(Frame) frames;
} Search;

#define DONE UINT32_MAX

static void enter(Search *search, uint32_t state) {
  search->order[state] = ++search->visited;
  vector_push(&search->open, state);
  vector_push(&search->frames, (Frame){state, search->model->forward.first[state], search->visited});
}

static void leave(Search *search) {
  Frame frame = search->frames.items[--search->frames.count];
  if (frame.low < search->order[frame.state]) {
    Frame *caller = &search->frames.items[search->frames.count - 1];
    if (frame.low < caller->low) caller->low = frame.low;
    return;
  }
  search->component_count++;
  for (uint32_t state = DONE; state != frame.state;) {
    state = search->open.items[--search->open.count];
    search->order[state] = DONE;
    search->components[state] = search->component_count;
  }
}

static void search_from(Search *search, uint32_t root) {
  const Adjacency *forward = &search->model->forward;
  for (enter(search, root); search->frames.count && model_goes_on(search->model, 0);) {
    Frame *frame = &search->frames.items[search->frames.count - 1];
    if (frame->next == forward->first[frame->state + 1]) {
      leave(search);
      continue;
    }
    uint32_t target = forward->states[frame->next++];
    if (!bit_get(search->within, target)) continue;
    if (!search->order[target])
      enter(search, target);
    else if (search->order[target] < frame->low)
      frame->low = search->order[target];
  }
}

#define NO_DEMAND SIZE_MAX

// Whether the state shows that a path can stay in its component, and meet the demand if there is one.
static bool vouches(const Search *search, uint32_t state, size_t demand) {
  const Model *model = search->model;
  if (demand == NO_DEMAND ? is_deadlock(model, state) : !model_enables(model, state, demand)) return true;
  for (uint32_t i = model->forward.first[state]; i < model->forward.first[state + 1]; i++)
    if ((demand == NO_DEMAND || model->uses[demand][model->forward.labels[i]]) &&
        search->components[model->forward.states[i]] == search->components[state])
      return true;
  return false;
}

static void keep_vouched(Search *search, size_t demand) {
  Model *model = search->model;
  uint32_t *components = search->components;
  uint8_t *vouched = set_new(model);
  for (uint32_t state = 0; state < model->count && model_goes_on(model, degree_of(&model->forward, state)); state++)
    if (components[state] && !bit_get(vouched, components[state]) && vouches(search, state, demand))
      bit_set(vouched, components[state]);
  for (uint32_t state = 0; state < model->count; state++)
    if (!bit_get(vouched, components[state])) components[state] = 0;
  free(vouched);
}

uint32_t *fair_components(Model *model, const uint8_t *within) {
  size_t room = (size_t)model->count + 1;
  Search search = {model, within, memory_new(room, sizeof(uint32_t)), .components = memory_new(room, sizeof(uint32_t))};
  model_need_forward(model);
  for (uint32_t state = 0; state < model->count && model_goes_on(model, 0); state++)
    if (bit_get(within, state) && !search.order[state]) search_from(&search, state);
  keep_vouched(&search, NO_DEMAND);
  for (size_t demand = 0; demand < model->question.demand_count; demand++) keep_vouched(&search, demand);
  free(search.order);
  free(search.open.items);
  free(search.frames.items);
  return search.components;
}
