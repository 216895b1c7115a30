// `history`, `traces` and `steps`: how graphs came to be, as graphs and as lists.
#include "coordinator/eval/evaluator.h"
#include "coordinator/eval/lineage.h"

#include <stdlib.h>

typedef struct {
  Lineage lineage;
  Kinds *kinds;
  KindId node_kind;
  Graph graph;
  Buffer block;
  Element *made;
} Drawing;

static bool add_occurrence(Drawing *d, const Ancestor *child, uint32_t source, uint32_t target, Error *error) {
  const char *rule;
  if (!lineage_rule(&d->lineage, child, &rule, error)) return false;
  Attribute attributes[] = {{kinds_symbol(d->kinds, "rule"), value_string(rule)},
                            {kinds_symbol(d->kinds, "step"), value_integer(child->depth)}};
  KindId kind = kinds_intern(d->kinds, kinds_symbol(d->kinds, "occ"), attributes, COUNT_OF(attributes));
  graph_add_edge(&d->graph, source, target, kind);
  return lineage_tick(&d->lineage, error);
}

static bool finish_graph(Drawing *d, Error *error) {
  d->block.size = 0;
  block_of_graph(&d->block, &d->graph, d->kinds);
  d->graph.node_count = d->graph.edge_count = 0;
  return context_add_block(d->lineage.context, buffer_slice(&d->block), d->made, error);
}

static bool draw_history(Drawing *d, const Grape *grape, Error *error) {
  Element **elements = grape_elements(grape);
  bool ok = true;
  for (size_t i = 0; ok && i < grape->length; i++) ok = lineage_add_all(&d->lineage, elements[i], error);
  free(elements);
  for (uint32_t i = 0; ok && i < d->lineage.ancestors.count; i++) {
    const Ancestor *ancestor = &d->lineage.ancestors.items[i];
    graph_add_node(&d->graph, d->node_kind);
    ok = !ancestor->depth || add_occurrence(d, ancestor, ancestor->parent, i, error);
  }
  return ok && finish_graph(d, error);
}

static bool draw_trace(Drawing *d, GraphId member, Error *error) {
  uint32_t place;
  if (!lineage_add(&d->lineage, member, &place, error)) return false;
  const Ancestor *ancestors = d->lineage.ancestors.items;
  uint32_t depth = ancestors[place].depth;
  uint32_t *line = memory_new((size_t)depth + 1, sizeof *line);
  for (; place != NO_ITEM; place = ancestors[place].parent) line[ancestors[place].depth] = place;
  bool ok = true;
  for (uint32_t step = 0; ok && step <= depth; step++) {
    graph_add_node(&d->graph, d->node_kind);
    ok = !step || add_occurrence(d, &ancestors[line[step]], step - 1, step, error);
  }
  free(line);
  return ok && finish_graph(d, error);
}

static bool draw_traces(Drawing *d, const Element *element, Error *error) {
  for (size_t i = 0; i < element->spans.count; i++)
    for (uint64_t member = 0; member < element->spans.items[i].count; member++)
      if (!draw_trace(d, element->spans.items[i].first + member, error)) return false;
  return true;
}

static bool draw(Context *context, void *user, Buffer *record, Error *error) {
  const Datum *wanted = user;
  Drawing d = {{.context = context}, kinds_new(), .made = element_new()};
  d.node_kind = kinds_intern(d.kinds, kinds_symbol(d.kinds, "Graph"), NULL, 0);
  bool ok = wanted->type == TYPE_HISTORY ? draw_history(&d, wanted->origin, error)
                                         : draw_traces(&d, wanted->origin->last, error);
  if (ok) encode_as_grape(record, d.made);
  element_release(d.made);
  buffer_free(&d.block);
  graph_free(&d.graph);
  kinds_destroy(d.kinds);
  lineage_free(&d.lineage);
  return ok;
}

bool provenance_of(Evaluator *e, Types type, Grape *grape, Datum *result) {
  *result = (Datum){type, .origin = grape_retain(grape)};
  return journalled_grape(e, draw, result, &result->grape);
}

// The record is a grape with an element for each depth, from 0.
static bool group_by_depth(Context *context, void *user, Buffer *record, Error *error) {
  Lineage lineage = {.context = context};
  bool ok = lineage_add_all(&lineage, user, error);
  VECTOR(Element *) depths = {0};
  vector_push(&depths, element_new());
  for (size_t i = 0; ok && i < lineage.ancestors.count; i++) {
    const Ancestor *ancestor = &lineage.ancestors.items[i];
    if (ancestor->depth == depths.count) vector_push(&depths, element_new());
    element_add(depths.items[ancestor->depth], ancestor->id, 1, 0);
  }
  Grape *grape = NULL;
  for (size_t i = 0; i < depths.count; i++) {
    Grape *longer = grape_new(grape, depths.items[i]);
    element_release(depths.items[i]);
    grape_release(grape);
    grape = longer;
  }
  grape_encode(record, grape);
  grape_release(grape);
  free(depths.items);
  lineage_free(&lineage);
  return ok;
}

static bool list_ids(const Grape *grape, size_t first_element, List *lists, Error *error) {
  Element **elements = grape_elements(grape);
  bool ok = true;
  for (size_t i = first_element; ok && i < grape->length; i++) {
    Datum ids = datum_new_list(NULL);
    for (size_t j = 0; j < elements[i]->spans.count; j++) {
      Span span = elements[i]->spans.items[j];
      for (uint64_t member = 0; member < span.count && ids.list->weight <= LIMIT_LIST_ITEMS; member++)
        list_add(ids.list, (Datum){TYPE_GRAPH_ID, .id = span.first + member});
    }
    list_add(lists, ids);
    ok = list_fits(lists, error);
  }
  free(elements);
  return ok;
}

bool provenance_steps(Evaluator *e, Datum provenance, Datum *result) {
  *result = datum_new_list(NULL);
  if (provenance.type == TYPE_HISTORY) return list_ids(provenance.origin, 0, result->list, e->error);
  // The start graphs, at depth 0, are no derivation step.
  Grape *depths = NULL;
  bool ok = journalled_grape(e, group_by_depth, provenance.origin->last, &depths) &&
            list_ids(depths, 1, result->list, e->error);
  grape_release(depths);
  return ok;
}
