#include "worker/certify/certifier.h"

#include "worker/certify/label/labeller.h"
#include "worker/certify/quick/search.h"
#include "worker/certify/quick/sieve.h"
#include "worker/certify/repeats.h"
#include "worker/certify/running_sum.h"

#include <stdlib.h>

struct Certifier {
  Sieve *sieve;
  Labeller *labeller, *form_labeller;
  KindCensus census;
  VECTOR(Hash) colours, keys;

  const Graph *parent;
  const Kinds *kinds;
  RunningSum running;
  Repeats repeats;
  Graph successor;
};

Certifier *certifier_new(const atomic_bool *stop) {
  Certifier *certifier = memory_new(1, sizeof *certifier);
  certifier->sieve = sieve_new();
  certifier->labeller = labeller_new(stop, CORES_BY_TREE);
  certifier->form_labeller = labeller_new(stop, CORES_BY_NAUTY);
  return certifier;
}

void certifier_destroy(Certifier *certifier) {
  if (!certifier) return;
  sieve_destroy(certifier->sieve);
  labeller_destroy(certifier->labeller);
  labeller_destroy(certifier->form_labeller);
  census_free(&certifier->census);
  free(certifier->colours.items);
  free(certifier->keys.items);
  running_sum_free(&certifier->running);
  repeats_free(&certifier->repeats);
  graph_free(&certifier->successor);
  free(certifier);
}

static Hash certificate_of_sum(Hash sum) { return hash_known(sum) ? sum : number_key(0); }

static ColouredGraph coloured_by_kind(Certifier *certifier, const Graph *graph, const Kinds *kinds) {
  vector_reserve(&certifier->colours, graph->node_count);
  for (uint32_t node = 0; node < graph->node_count; node++)
    certifier->colours.items[node] = kind_hash(kinds, graph->nodes[node]);
  return (ColouredGraph){graph->node_count, graph->edge_count, certifier->colours.items, graph->edges, kinds};
}

static bool sum_by_labelling(Certifier *certifier, const ColouredGraph *graph, Hash *sum) {
  const uint32_t *places = label_graph(certifier->labeller, graph, NULL);
  if (!places) return false;
  vector_reserve(&certifier->keys, graph->node_count);
  for (uint32_t node = 0; node < graph->node_count; node++)
    certifier->keys.items[node] = keyed(graph->colours[node], places[node]);
  *sum = sum_of_terms(graph, certifier->keys.items);
  return true;
}

// For a graph in which some nodes are of one kind. Sizes alone choose the way, so isomorphic graphs go the same one.
static bool certify_by_structure(Certifier *certifier, const Graph *graph, const Kinds *kinds, Hash *certificate) {
  ColouredGraph rest;
  Hash sifted = {0}, labelled = {0};
  if (sieve_fits(graph))
    sifted = sift(certifier->sieve, graph, kinds, &rest);
  else
    rest = coloured_by_kind(certifier, graph, kinds);
  if (!search_fits(&rest)) {
    if (!sum_by_labelling(certifier, &rest, &labelled)) return false;
  } else if (rest.node_count > 0) {
    labelled = least_sum(&rest);
  }
  *certificate = certificate_of_sum(hash_add(sifted, labelled));
  return true;
}

bool certify(Certifier *certifier, const Graph *graph, const Kinds *kinds, Hash *certificate) {
  if (!census_take(&certifier->census, graph, kinds)) return certify_by_structure(certifier, graph, kinds, certificate);
  *certificate = certificate_of_sum(sum_by_kinds(graph, kinds));
  return true;
}

static int compare_edges(const void *left, const void *right, void *kinds) {
  const Edge *a = left, *b = right;
  if (a->source != b->source) return a->source < b->source ? -1 : 1;
  if (a->target != b->target) return a->target < b->target ? -1 : 1;
  return hash_compare(kind_hash(kinds, a->kind), kind_hash(kinds, b->kind));
}

bool canonical_form(Certifier *certifier, const Graph *graph, const Kinds *kinds, Graph *canonical) {
  ColouredGraph coloured = coloured_by_kind(certifier, graph, kinds);
  const uint32_t *places = label_graph(certifier->form_labeller, &coloured, NULL);
  if (!places) return false;
  graph_copy(canonical, graph);
  for (uint32_t node = 0; node < graph->node_count; node++) canonical->nodes[places[node]] = graph->nodes[node];
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    Edge edge = graph->edges[i];
    canonical->edges[i] = (Edge){places[edge.source], places[edge.target], edge.kind};
  }
  if (graph->edge_count > 1) qsort_r(canonical->edges, graph->edge_count, sizeof(Edge), compare_edges, (void *)kinds);
  return true;
}

void certifier_set_parent(Certifier *certifier, const Graph *parent, const Kinds *kinds) {
  certifier->parent = parent;
  certifier->kinds = kinds;
  running_sum_start(&certifier->running, parent, kinds);
  repeats_start(&certifier->repeats);
}

void certifier_follow(Certifier *certifier, const Patch *patch) {
  running_sum_follow(&certifier->running, patch);
  repeats_start(&certifier->repeats);
}

// A stop leaves it unknown.
static void learn_symmetry(Certifier *certifier) {
  ColouredGraph parent = coloured_by_kind(certifier, certifier->parent, certifier->kinds);
  Repeats *repeats = &certifier->repeats;
  repeats->symmetry_known = label_graph(certifier->labeller, &parent, &repeats->symmetry) != NULL;
  if (repeats->symmetry_known) symmetry_mix(&repeats->symmetry);
}

SuccessorResult certify_successor(Certifier *certifier, const Patch *patch, Hash *certificate) {
  Hash sum;
  if (running_sum_after(&certifier->running, patch, &sum)) {
    *certificate = certificate_of_sum(sum);
    return SUCCESSOR_CERTIFIED;
  }
  Repeats *repeats = &certifier->repeats;
  SuccessorResult result;
  if (repeats_recall(repeats, certifier->parent, certifier->kinds, patch, certificate, &result)) return result;
  graph_copy(&certifier->successor, certifier->parent);
  patch_apply(patch, &certifier->successor);
  if (!certify_by_structure(certifier, &certifier->successor, certifier->kinds, certificate)) return SUCCESSOR_STOPPED;
  result = repeats_record(repeats, *certificate);
  if (repeats_want_symmetry(repeats, certifier->parent)) learn_symmetry(certifier);
  return result;
}
