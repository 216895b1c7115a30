#include "coordinator/algebra/union.h"

#include "coordinator/algebra/members.h"

#include <stdlib.h>

static void add_all(Element *to, const Element *from) {
  to->duplicates += from->duplicates;
  add_members(to, from);
}

// *fruitful counts the branches that left a graph.
static bool run_branches(Applier applier, const Step *alternative, Grape *grape, Element *all, size_t *fruitful,
                         Error *error) {
  bool ok = true;
  vector_push(&applier.held->grapes, grape);
  vector_push(&applier.held->elements, all);
  for (uint32_t i = 0; ok && i < alternative->step_count; i++) {
    Grape *branch = grape_retain(grape);
    ok = applier.apply(applier.context, &alternative->steps[i], &branch, error);
    add_all(all, branch->last);
    *fruitful += branch->last->size > 0;
    grape_release(branch);
  }
  applier.held->grapes.count--;
  applier.held->elements.count--;
  return ok;
}

// The parents of one block's graphs. A walk up from the members keeps one for each generation.
typedef struct {
  IdRange graphs;
  GraphId parents[BLOCK_MAX_GRAPHS];
} Generation;

enum { GENERATIONS = 16 };

static bool parent_of(Store *store, Generation *cached, GraphId *graph, Error *error) {
  if (*graph - cached->graphs.first >= cached->graphs.count) {
    Block block;
    BlockHeader header;
    if (!store_find_block(store, *graph, &block, error)) return false;
    if (!block_header(block.bytes, &header) || !block_parents(block.bytes, cached->parents, NULL))
      return block_damaged(*graph, error);
    cached->graphs = (IdRange){block.first, header.count};
  }
  GraphId parent = cached->parents[*graph - cached->graphs.first];
  if (parent == 0 || parent >= *graph) return block_damaged(*graph, error);
  *graph = parent;
  return true;
}

typedef struct {
  Workshop *workshop;
  const Element *origins, *by_branch;
} Regrouping;

static bool regroup(void *user, Element *result, Error *error) {
  const Regrouping *job = user;
  Places origins = places_of(job->origins);
  Member *members = members_of(job->by_branch);
  Generation *cache = memory_new(GENERATIONS, sizeof *cache);
  bool ok = true;
  for (uint64_t i = 0, walked = 0; ok && i < job->by_branch->size; i++) {
    GraphId graph = members[i].graph;
    for (size_t depth = 0; ok && !places_find(&origins, graph, &members[i].rank); depth++)
      ok = parent_of(job->workshop->store, &cache[depth % GENERATIONS], &graph, error) &&
           (++walked % 1024 || pace_tick(workshop_pace(job->workshop), error));
  }
  ok = ok && add_by_rank(result, members, job->by_branch->size, workshop_pace(job->workshop), error);
  free(cache);
  free(members);
  free(origins.stretches);
  return ok;
}

// No graph stands twice among the origins.
static bool add_by_member(Workshop *workshop, Applier applier, const Step *alternative, Element *origins, Element *all,
                          Error *error) {
  Grape *grape = grape_new(NULL, origins);
  Element *by_branch = element_new(), *by_member = NULL;
  size_t fruitful = 0;
  bool ok = run_branches(applier, alternative, grape, by_branch, &fruitful, error);
  if (ok && fruitful > 1 && origins->size > 1)
    ok = journal_element(workshop->journal, regroup, &(Regrouping){workshop, origins, by_branch}, &by_member, error);
  add_all(all, by_member ? by_member : by_branch);
  element_release(by_member);
  element_release(by_branch);
  grape_release(grape);
  return ok;
}

// A graph's lineage cannot tell two members with one graph apart, so those are run separately: a stretch of members
// with one schema holds each graph once.
static bool add_by_stretch(Workshop *workshop, Applier applier, const Step *alternative, const Element *origins,
                           Element *all, Error *error) {
  bool ok = true;
  for (const Span *span = origins->spans.items, *end = span + origins->spans.count; ok && span < end;) {
    Element *stretch = element_new();
    for (SchemaId schema = span->schema; span < end && span->schema == schema; span++)
      element_add(stretch, span->first, span->count, schema);
    ok = add_by_member(workshop, applier, alternative, stretch, all, error);
    element_release(stretch);
  }
  return ok;
}

bool union_of_branches(Workshop *workshop, Applier applier, const Step *alternative, Grape *grape, Element **all,
                       Error *error) {
  *all = element_new();
  bool ok;
  if (step_is_per_graph(alternative)) {
    Places places = places_of(grape->last);
    free(places.stretches);
    ok = places.repeats ? add_by_stretch(workshop, applier, alternative, grape->last, *all, error)
                        : add_by_member(workshop, applier, alternative, grape->last, *all, error);
    (*all)->duplicates = 0;
  } else {
    ok = run_branches(applier, alternative, grape, *all, &(size_t){0}, error);
  }
  if (ok && drop_repeats(all, workshop_pace(workshop), error)) return true;
  element_release(*all);
  return false;
}
