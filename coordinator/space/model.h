// A space in memory, as the checker walks it. Each part is read from the store when it is first needed.
//
// After a failure, which fills `error`, every walk ends early and its result means nothing; so callers check once.
#pragma once

#include "coordinator/space/property.h"
#include "store/store.h"

// The transitions of state s are those from first[s] to first[s + 1].
typedef struct {
  uint32_t *first;
  uint32_t *states; // at the other end
  uint32_t *labels; // forwards only
} Adjacency;

// The owner sets the first group of fields, and zeroes the rest.
typedef struct {
  Store *store;
  Pace pace;
  const Grape *grape;
  Question question;
  Error *error;

  bool failed;
  uint32_t count; // of states
  Adjacency forward, backward;
  BundleReader reader;
  bool **uses; // for each demand and each label
  uint64_t filled, work;
  Arena arena;
  IdMap call_places;
  VECTOR(Call) calls;
} Model;

// Reads forward.first, the labels and `uses`.
bool model_open(Model *model);
bool model_need_forward(Model *model);
bool model_need_backward(Model *model);
void model_free(Model *model);

CallSource model_calls(Model *model);

// Counts work, and now and then lets other runs have a turn. False once the model has failed.
static inline bool model_goes_on(Model *model, uint64_t work) {
  enum { WORK_PER_TICK = 1 << 16 };
  if ((model->work += work + 1) >= WORK_PER_TICK) {
    model->work = 0;
    model->failed = model->failed || !pace_tick(model->pace, model->error);
  }
  return !model->failed;
}

static inline uint32_t degree_of(const Adjacency *adjacency, uint32_t state) {
  return adjacency->first[state + 1] - adjacency->first[state];
}
static inline bool is_deadlock(const Model *model, uint32_t state) { return !degree_of(&model->forward, state); }
// Whether some transition of the state uses a demand.
bool model_enables(const Model *model, uint32_t state, size_t demand);

// Sets of states are bits. The caller frees this empty one.
static inline size_t set_bytes(const Model *model) { return model->count / 8 + 1; }
static inline uint8_t *set_new(const Model *model) { return memory_new(set_bytes(model), 1); }
// A new set of the states that this one lacks.
uint8_t *set_complement(const Model *model, const uint8_t *set);
