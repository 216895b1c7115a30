#include "coordinator/space/retrace.h"

#include "coordinator/algebra/certified.h"
#include "coordinator/space/ancestry.h"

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
  bool parallel; // a label does not say whether a rule took all its matches at once, so this is the guess that last
                 // worked

  // Of the search in hand.
  Slice label;
  Hash wanted;
  size_t depth; // of the graphs that are being sifted
  VECTOR(Partial) open;
  IdMap seen;
  GraphId found;
} Retracer;

static bool sift(void *user, Certified some, Error *error) {
  Retracer *r = user;
  (void)error;
  const uint8_t *next = some.certificates.data;
  for (size_t i = 0; i < some.span_count; i++)
    for (GraphId graph = some.spans[i].first; graph < some.spans[i].first + some.spans[i].count; graph++) {
      Hash certificate;
      memcpy(&certificate, next, sizeof certificate);
      next += sizeof certificate;
      if (r->depth < label_length(r->label)) {
        if (!(*id_map_insert(&r->seen, (certificate.low + 2 * r->depth) | 1))++)
          vector_push(&r->open, (Partial){graph, r->depth});
      } else if (!r->found && hash_equal(certificate, r->wanted)) {
        r->found = graph;
      }
    }
  return true;
}

typedef struct {
  Workshop *workshop;
  Element *successors;
} Taking;

static bool take_successors(void *user, const Outcome *outcome, Error *error) {
  const Taking *taking = user;
  return workshop_store_outcome(taking->workshop, outcome, taking->successors, NULL, error);
}

static Element *alone(GraphId graph) {
  Element *element = element_new();
  element_add(element, graph, 1, 0);
  return element;
}

// An expression may fail at a match that the round never tried. Then the branch gives nothing, and *failed is set.
static bool try_branch(Retracer *r, GraphId graph, Branch branch, bool *failed, Error *error) {
  Element *member = alone(graph);
  Taking taking = {r->workshop, element_new()};
  bool ok = workshop_pass(r->workshop, (Stage){STAGE_DERIVE, .branch_count = 1, .branches = &branch},
                          (PassPlan){member, .take = take_successors, .user = &taking}, error);
  *failed = !ok && error->status == STATUS_FAILED;
  ok = *failed || (ok && each_certified(r->workshop, taking.successors, sift, r, error));
  element_release(taking.successors);
  element_release(member);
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
static bool search(Retracer *r, GraphId graph, Error *error) {
  Element *start = alone(graph);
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

// Replaces *graph with one that comes from it by the label and is isomorphic to `target`, or with 0.
static bool take_transition(Retracer *r, Ancestry *ancestry, GraphId *graph, GraphId target, Error *error) {
  Slice label;
  bool related;
  if (!ancestry_label(ancestry, *graph, target, &label, &related, error)) return false;
  if (related && slice_equal(label, r->label)) {
    *graph = target;
    return true;
  }
  Element *state = alone(target);
  bool ok = each_certified(r->workshop, state, note_wanted, &r->wanted, error);
  element_release(state);
  r->found = 0;
  for (unsigned guesses = 0; ok && !r->found && guesses < 2; guesses++) {
    ok = search(r, *graph, error);
    r->parallel ^= !r->found;
  }
  *graph = r->found;
  return ok;
}

static GraphId *graphs_of(const Element *states) {
  GraphId *graphs = memory_new(states->size, sizeof *graphs), *next = graphs;
  for (size_t i = 0; i < states->spans.count; i++)
    for (uint64_t j = 0; j < states->spans.items[i].count; j++) *next++ = states->spans.items[i].first + j;
  return graphs;
}

bool trail_retrace(Workshop *workshop, Model *model, const Trail *trail, GraphId *last, GraphId *after_stem,
                   Error *error) {
  Retracer r = {workshop, .model = model};
  Ancestry ancestry = {.store = workshop->store};
  GraphId *graphs = graphs_of(model->grape->last);
  bool ok = true;
  *last = *after_stem = graphs[trail->start];
  for (size_t i = 0; ok && *last && i < trail->transitions.count; i++) {
    uint32_t transition = trail->transitions.items[i];
    r.label = model->reader.labels.labels.items[model->forward.labels[transition]];
    ok = take_transition(&r, &ancestry, last, graphs[model->forward.states[transition]], error) &&
         pace_tick(model->pace, error);
    if (i < trail->stem) *after_stem = *last;
  }
  free(graphs);
  free(r.open.items);
  ancestry_free(&ancestry);
  return ok;
}
