// One search, breadth first, over pairs of a state and a part of the formula. So a path is shortest as a whole, however
// the operators that it shows are nested.
#include "coordinator/space/trail.h"

#include "coordinator/space/cycles.h"

#include <stdlib.h>

#define NONE UINT32_MAX

// That a part of the formula has a certain value.
typedef struct Claim {
  const Property *property;
  bool value;
  bool on_path;  // it stands inside an operator that a path shows
  bool temporal; // it speaks of paths
  bool leads_on; // a path can show it, or a part of it
  struct Claim *operands;
  struct Claim *followed; // if all its operands must be so at once: the one that a path goes on with
  uint8_t *seen;
  uint32_t *components; // in which a loop shows it
} Claim;

typedef struct {
  Claim *claim;
  uint32_t state, transition; // that led to it
  size_t before;              // the visit that this came from, plus 1
} Visit;

typedef struct {
  Model *model;
  Arena arena;
  VECTOR(Claim *) met;
  VECTOR(Visit) visits;
  size_t end, loop; // the first visit at which a path may end, and at which a loop may begin, plus 1
} Finder;

static bool speaks_of_some_path(PropertyKind kind) {
  return kind == PROPERTY_EX || kind == PROPERTY_EF || kind == PROPERTY_EG || kind == PROPERTY_EU;
}

static bool needs_all_operands(const Claim *claim) {
  PropertyKind kind = claim->property->kind;
  return kind == PROPERTY_NOT || claim->value == (kind == PROPERTY_AND);
}

static void make_claim(Finder *finder, Claim *claim) {
  const Property *property = claim->property;
  bool of_paths = property->kind >= PROPERTY_EX;
  uint32_t temporal_count = 0;
  claim->operands = arena_new(&finder->arena, property->operand_count, sizeof(Claim));
  for (uint32_t i = 0; i < property->operand_count; i++) {
    Claim *operand = &claim->operands[i];
    bool flipped = property->kind == PROPERTY_NOT || (property->kind == PROPERTY_IMPLIES && i == 0);
    *operand = (Claim){&property->operands[i], claim->value != flipped, .on_path = claim->on_path || of_paths};
    make_claim(finder, operand);
    temporal_count += operand->temporal;
    if (operand->leads_on) claim->followed = operand;
  }
  claim->temporal = of_paths || temporal_count;
  claim->leads_on = of_paths ? claim->value == speaks_of_some_path(property->kind)
                             : claim->followed && (claim->on_path || temporal_count == 1 || !needs_all_operands(claim));
}

static bool is_so(const Claim *claim, uint32_t state) {
  return bit_get(claim->property->states, state) == claim->value;
}

static bool may_loop_at(Finder *finder, Claim *claim, uint32_t state) {
  if (!claim->components) {
    uint8_t *complement = claim->value ? NULL : set_complement(finder->model, claim->property->states);
    claim->components = fair_components(finder->model, complement ? complement : claim->property->states);
    free(complement);
  }
  return claim->components[state] != 0;
}

static size_t add_visit(Finder *finder, Claim *claim, Visit visit) {
  visit.claim = claim;
  vector_push(&finder->visits, visit);
  return finder->visits.count;
}

static void arrive(Finder *finder, Claim *claim, Visit visit);

static void arrive_at_operator(Finder *finder, Claim *claim, Visit visit) {
  if (!claim->seen) {
    claim->seen = set_new(finder->model);
    vector_push(&finder->met, claim);
  }
  if (bit_get(claim->seen, visit.state)) return;
  bit_set(claim->seen, visit.state);
  size_t added = add_visit(finder, claim, visit);
  Claim *first = claim->operands;
  PropertyKind kind = claim->property->kind;
  if (kind == PROPERTY_EF || kind == PROPERTY_AG ||
      ((kind == PROPERTY_EX || kind == PROPERTY_AX) && is_deadlock(finder->model, visit.state)))
    arrive(finder, first, visit);
  if (kind == PROPERTY_EU) arrive(finder, first + 1, visit);
  if (kind == PROPERTY_AU && is_so(first, visit.state))
    arrive(finder, claim->followed ? claim->followed : first, visit);
  if ((kind == PROPERTY_EG || kind == PROPERTY_AF || kind == PROPERTY_AU) && !finder->end && !finder->loop &&
      may_loop_at(finder, claim, visit.state))
    finder->loop = added;
}

// Does all that takes no transition.
static void arrive(Finder *finder, Claim *claim, Visit visit) {
  if (finder->end || !is_so(claim, visit.state)) return;
  if (!claim->leads_on) {
    if (claim->on_path) finder->end = add_visit(finder, claim, visit);
  } else if (claim->property->kind >= PROPERTY_EX) {
    arrive_at_operator(finder, claim, visit);
  } else if (needs_all_operands(claim)) {
    arrive(finder, claim->followed, visit);
  } else {
    for (uint32_t i = 0; i < claim->property->operand_count; i++) arrive(finder, &claim->operands[i], visit);
  }
}

static void go_on_from(Finder *finder, size_t place) {
  const Adjacency *forward = &finder->model->forward;
  Visit visit = finder->visits.items[place];
  PropertyKind kind = visit.claim->property->kind;
  if (kind == PROPERTY_EU && !is_so(visit.claim->operands, visit.state)) return;
  Claim *next = kind == PROPERTY_EX || kind == PROPERTY_AX ? visit.claim->operands : visit.claim;
  for (uint32_t i = forward->first[visit.state]; i < forward->first[visit.state + 1] && model_goes_on(finder->model, 0);
       i++)
    arrive(finder, next, (Visit){NULL, forward->states[i], i, place + 1});
}

// Appends the transitions that led to a visit, and gives the state that they start from.
static uint32_t add_way_to(const Visit *visits, const Visit *last, Numbers *transitions) {
  size_t length = 0;
  for (const Visit *visit = last; visit->before; visit = &visits[visit->before - 1]) length++;
  vector_reserve(transitions, transitions->count + length);
  transitions->count += length;
  for (size_t i = transitions->count; last->before; last = &visits[last->before - 1])
    transitions->items[--i] = last->transition;
  return last->state;
}

// The loop.

// Whether a transition takes a demand, or leads to where it is not enabled.
static bool meets(const Model *model, size_t demand, uint32_t transition, const uint8_t *enabling) {
  return model->uses[demand][model->forward.labels[transition]] ||
         !bit_get(enabling, model->forward.states[transition]);
}

// What a stretch of the loop is for: to meet a demand or, if `enabling` is NULL, to get home.
typedef struct {
  uint32_t home;
  size_t demand;
  const uint8_t *enabling;
} Leg;

// Appends the shortest way inside the component that does it, and gives the state that it ends in.
static uint32_t walk_leg(Model *model, const uint32_t *components, uint32_t from, Leg leg, Numbers *transitions) {
  const Adjacency *forward = &model->forward;
  VECTOR(Visit) visits = {0};
  uint8_t *seen = set_new(model);
  uint32_t end = NONE;
  vector_push(&visits, (Visit){.state = from});
  for (size_t place = 0; end == NONE && place < visits.count && !model->failed; place++) {
    uint32_t state = visits.items[place].state;
    for (uint32_t i = forward->first[state]; end == NONE && i < forward->first[state + 1] && model_goes_on(model, 0);
         i++) {
      Visit visit = {NULL, forward->states[i], i, place + 1};
      if (components[visit.state] != components[from]) continue;
      if (leg.enabling ? meets(model, leg.demand, i, leg.enabling) : visit.state == leg.home) {
        add_way_to(visits.items, &visit, transitions);
        end = visit.state;
      } else if (!bit_get(seen, visit.state)) {
        bit_set(seen, visit.state);
        vector_push(&visits, visit);
      }
    }
  }
  free(visits.items);
  free(seen);
  return end == NONE ? from : end;
}

static uint8_t *enabling_states(Model *model, size_t demand) {
  uint8_t *set = set_new(model);
  for (uint32_t state = 0; state < model->count && model_goes_on(model, degree_of(&model->forward, state)); state++)
    if (model_enables(model, state, demand)) bit_set(set, state);
  return set;
}

static void add_loop(Model *model, const uint32_t *components, uint32_t home, Trail *trail) {
  uint32_t at = home;
  for (size_t demand = 0; demand < model->question.demand_count; demand++) {
    uint8_t *enabling = enabling_states(model, demand);
    bool met = !bit_get(enabling, home);
    for (size_t i = trail->stem; !met && i < trail->transitions.count; i++)
      met = meets(model, demand, trail->transitions.items[i], enabling);
    if (!met) at = walk_leg(model, components, at, (Leg){home, demand, enabling}, &trail->transitions);
    free(enabling);
  }
  if (at != home || trail->transitions.count == trail->stem)
    walk_leg(model, components, at, (Leg){.home = home}, &trail->transitions);
}

bool trail_find(Model *model, const Property *property, bool value, Trail *trail) {
  Finder finder = {.model = model};
  Claim claim = {property, .value = value};
  make_claim(&finder, &claim);
  if (claim.leads_on && model_need_forward(model))
    for (uint32_t state = 0; state < model->grape->space->starts && model_goes_on(model, 0); state++)
      arrive(&finder, &claim, (Visit){.state = state});
  for (size_t place = 0; !finder.end && place < finder.visits.count && !model->failed; place++)
    go_on_from(&finder, place);

  bool found = (finder.end || finder.loop) && !model->failed;
  if (found) {
    const Visit *last = &finder.visits.items[(finder.end ? finder.end : finder.loop) - 1];
    trail->start = add_way_to(finder.visits.items, last, &trail->transitions);
    trail->stem = trail->transitions.count;
    trail->endless = !finder.end;
    if (trail->endless) add_loop(model, last->claim->components, last->state, trail);
  }
  for (size_t i = 0; i < finder.met.count; i++) {
    free(finder.met.items[i]->seen);
    free(finder.met.items[i]->components);
  }
  free(finder.met.items);
  free(finder.visits.items);
  arena_free(&finder.arena);
  return found && !model->failed;
}
