#include "coordinator/space/retrace.h"

#include "coordinator/algebra/certified.h"
#include "coordinator/space/ancestry.h"
#include "proto/rule/codec.h"

#include <stdlib.h>

// A label of many calls can be applied in very many ways. The search gives up after so many wrong turns.
enum { MOST_DETOURS = 4096 };

// A graph that the first `depth` calls of a label gave.
typedef struct {
  GraphId graph;
  size_t depth;
} Partial;

typedef struct {
  Workshop *workshop;
  Model *model;
  Ancestry ancestry;
  Commission *round; // NULL if it is not known
  bool parallel;     // whether a rule took all its matches at once: a label does not say, so the guess that last worked

  // Of the transition in hand.
  GraphId from, found;
  Slice label;
  Hash wanted;
  size_t depth; // of the graphs that are being sifted
  VECTOR(Partial) open;
  IdMap seen;
} Retracer;

// Takes a graph that is isomorphic to the target, if it comes from the graph in hand by the label.
static bool consider(Retracer *r, GraphId graph, Error *error) {
  Slice label;
  bool related;
  if (!ancestry_label(&r->ancestry, r->from, graph, &label, &related, error)) return false;
  if (related && slice_equal(label, r->label)) r->found = graph;
  return true;
}

static bool sift(void *user, Certified some, Error *error) {
  Retracer *r = user;
  const uint8_t *next = some.certificates.data;
  for (size_t i = 0; i < some.span_count; i++)
    for (GraphId graph = some.spans[i].first; graph < some.spans[i].first + some.spans[i].count; graph++) {
      Hash certificate;
      memcpy(&certificate, next, sizeof certificate);
      next += sizeof certificate;
      if (r->depth < label_length(r->label)) {
        if (!(*id_map_insert(&r->seen, (certificate.low + 2 * r->depth) | 1))++)
          vector_push(&r->open, (Partial){graph, r->depth});
      } else if (!r->found && hash_equal(certificate, r->wanted) && !consider(r, graph, error)) {
        return false;
      }
    }
  return true;
}

typedef struct {
  Workshop *workshop;
  Element *successors;
  Portions unfinished; // of a round that a worker gave up on
} Taking;

static bool take_successors(void *user, const Outcome *outcome, Error *error) {
  Taking *taking = user;
  return workshop_store_outcome(taking->workshop, outcome, taking->successors, &taking->unfinished, error);
}

// Sifts a graph's successors. An expression may fail at a match that `explore` never tried. Then there are none, and
// *failed is set.
static bool try_stage(Retracer *r, Commission *stage, GraphId graph, SchemaId schema, bool *failed, Error *error) {
  Element *member = element_of(graph, schema);
  Taking taking = {r->workshop, .successors = element_new()};
  bool ok =
      workshop_commission(r->workshop, stage, (PassPlan){member, .take = take_successors, .user = &taking}, error);
  *failed = !ok && error->status == STATUS_FAILED;
  ok = *failed || (ok && each_certified(r->workshop, taking.successors, sift, r, error));
  portions_free(&taking.unfinished);
  element_release(taking.successors);
  element_release(member);
  return ok;
}

static bool try_branch(Retracer *r, GraphId graph, Branch branch, bool *failed, Error *error) {
  Commission stage = {.stage = {STAGE_DERIVE, .branch_count = 1, .branches = &branch}};
  bool ok = try_stage(r, &stage, graph, 0, failed, error);
  commission_free(&stage);
  return ok;
}

static bool expand(Retracer *r, Partial partial, Error *error) {
  Branch branch = {.call = label_call(r->label, partial.depth), .parallel = r->parallel, .limit = UINT64_MAX};
  CallSource calls = model_calls(r->model);
  size_t first = r->open.count;
  bool failed;
  r->depth = partial.depth + 1;
  if (!calls.find(calls.context, branch.call, &branch.rule, error) ||
      (r->parallel && !try_branch(r, partial.graph, branch, &failed, error)))
    return false;
  branch.parallel = false;
  if (!r->found && !try_branch(r, partial.graph, branch, &failed, error)) return false;
  branch.limit = 1;
  if (!r->found && failed && !try_branch(r, partial.graph, branch, &failed, error)) return false;
  // The first match is to be taken first.
  for (size_t last = r->open.count; first + 1 < last; first++, last--) {
    Partial earlier = r->open.items[first];
    r->open.items[first] = r->open.items[last - 1];
    r->open.items[last - 1] = earlier;
  }
  return true;
}

// Depth first, since where the order of the matches does not matter, the first way is right.
static bool search(Retracer *r, Error *error) {
  Element *start = element_of(r->from, 0);
  r->open.count = r->depth = 0;
  bool ok = each_certified(r->workshop, start, sift, r, error);
  for (size_t left = label_length(r->label) + MOST_DETOURS; ok && !r->found && r->open.count && left; left--)
    ok = expand(r, r->open.items[--r->open.count], error);
  id_map_free(&r->seen);
  element_release(start);
  return ok;
}

static bool note_wanted(void *wanted, Certified some, Error *error) {
  (void)error;
  memcpy(wanted, some.certificates.data, sizeof(Hash));
  return true;
}

// Finds a graph that comes from the one in hand by the label and is isomorphic to `target`, or else 0.
static bool take_transition(Retracer *r, SchemaId schema, GraphId target, Error *error) {
  r->found = 0;
  if (!consider(r, target, error)) return false;
  if (r->found) return true;
  Element *state = element_of(target, 0);
  bool failed, ok = each_certified(r->workshop, state, note_wanted, &r->wanted, error);
  element_release(state);
  r->depth = label_length(r->label);
  ok = ok && (!r->round || try_stage(r, r->round, r->from, schema, &failed, error));
  for (unsigned guesses = 0; ok && !r->found && guesses < 2; guesses++) {
    ok = search(r, error);
    r->parallel ^= !r->found;
  }
  return ok;
}

// For each span, the place of its first state.
static uint64_t *places_of(const Element *states) {
  uint64_t *places = memory_new(states->spans.count + 1, sizeof *places);
  for (size_t i = 0; i < states->spans.count; i++) places[i + 1] = places[i] + states->spans.items[i].count;
  return places;
}

static Span state_at(const Element *states, const uint64_t *places, uint32_t state) {
  size_t low = 0;
  for (size_t high = states->spans.count; low + 1 < high;) {
    size_t middle = (low + high) / 2;
    *(places[middle] <= state ? &low : &high) = middle;
  }
  return (Span){states->spans.items[low].first + (state - places[low]), 1, states->spans.items[low].schema};
}

bool trail_retrace(Workshop *workshop, Model *model, const Trail *trail, GraphId *last, GraphId *after_stem,
                   Error *error) {
  Retracer r = {workshop, model, .ancestry.store = workshop->store};
  Commission round = {0};
  Slice encoded = buffer_slice(&model->grape->space->round);
  if (encoded.size && stage_decode(encoded, &round.arena, &round.stage)) r.round = &round;
  const Element *states = model->grape->last;
  uint64_t *places = places_of(states);
  Span state = state_at(states, places, trail->start);
  bool ok = true;
  *last = *after_stem = state.first;
  for (size_t i = 0; ok && *last && i < trail->transitions.count; i++) {
    uint32_t transition = trail->transitions.items[i];
    Span target = state_at(states, places, model->forward.states[transition]);
    r.from = *last;
    r.label = model->reader.labels.labels.items[model->forward.labels[transition]];
    ok = take_transition(&r, state.schema, target.first, error) && pace_tick(model->pace, error);
    state = target;
    *last = r.found;
    if (i < trail->stem) *after_stem = *last;
  }
  free(places);
  free(r.open.items);
  ancestry_free(&r.ancestry);
  commission_free(&round);
  return ok;
}
