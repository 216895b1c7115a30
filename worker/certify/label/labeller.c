#include "worker/certify/label/labeller.h"

#include "worker/certify/label/by_nauty.h"
#include "worker/certify/label/by_tree.h"
#include "worker/certify/label/nauty_order.h"
#include "worker/certify/label/parts.h"
#include "worker/certify/label/refiner.h"

#include <stdlib.h>

// Bounds the product of the numbers of hubs that are tried inside one another.
enum { MAX_HUB_TRIALS = 128 };

struct Labeller {
  Layout layout;
  Refiner refiner;
  Splitter splitter;
  CoreMethod method;
  SearchTree *tree; // made when first needed, since it has a labeller of its own
  Symmetry *symmetry;
  uint32_t max_hubs;
  Spans parts; // a stack: those of each span that is being labelled
  VECTOR(Ranked) forms;
  Numbers nodes;
};

Labeller *labeller_new(const atomic_bool *stop, CoreMethod method) {
  Labeller *labeller = memory_new(1, sizeof *labeller);
  labeller->layout.stop = stop;
  labeller->method = method;
  labeller->splitter.unanimous = method == CORES_BY_NAUTY;
  return labeller;
}

void labeller_destroy(Labeller *labeller) {
  if (!labeller) return;
  layout_free(&labeller->layout);
  refiner_free(&labeller->refiner);
  splitter_free(&labeller->splitter);
  free(labeller->parts.items);
  free(labeller->forms.items);
  free(labeller->nodes.items);
  tree_destroy(labeller->tree);
  if (labeller->method == CORES_BY_NAUTY) nauty_release();
  free(labeller);
}

static bool sort_parts(Labeller *labeller, Interval span, const Interval *parts, uint32_t count) {
  Layout *layout = &labeller->layout;
  vector_reserve(&labeller->forms, count);
  Ranked *forms = labeller->forms.items;
  for (uint32_t i = 0; i < count; i++) {
    if (layout_stopped(layout)) return false;
    forms[i] = (Ranked){layout_form(layout, parts[i]), i};
  }
  ranked_sort(forms, count);

  vector_reserve(&labeller->nodes, span_size(span));
  memcpy(labeller->nodes.items, layout->row.items + span.start, span_size(span) * sizeof(uint32_t));
  for (uint32_t i = 0, place = span.start, alike = 1; i < count; i++, alike++) {
    Interval part = parts[forms[i].node];
    for (uint32_t old = part.start; old < part.end; old++)
      layout_put(layout, place++, labeller->nodes.items[old - span.start]);
    if (i + 1 < count && hash_equal(forms[i].key, forms[i + 1].key)) continue;
    if (labeller->symmetry && alike > 1)
      symmetry_add_family(labeller->symmetry, layout->row.items + place - alike * span_size(part), span_size(part),
                          alike);
    alike = 0;
  }
  return true;
}

static bool all_shades_differ(const Layout *layout, Interval span) {
  for (uint32_t place = span.start + 1; place < span.end; place++)
    if (layout->shade.items[layout->row.items[place]] == layout->shade.items[layout->row.items[place - 1]])
      return false;
  return true;
}

static bool label_span(Labeller *labeller, Interval span);

// A span's nodes with their shades, place by place.
typedef struct {
  uint32_t node, shade;
} Shaded;

// Finer shades hold only inside the span, so the old ones come back for comparing it with others.
static bool label_by_keys(Labeller *labeller, Interval span, const Shaded *before) {
  Layout *layout = &labeller->layout;
  if (!refine(&labeller->refiner, layout, span) || !label_span(labeller, span)) return false;
  for (uint32_t i = 0; i < span_size(span); i++) layout->shade.items[before[i].node] = before[i].shade;
  return true;
}

static bool label_from_hub(Labeller *labeller, Interval span, const Shaded *before, uint32_t hub) {
  for (uint32_t i = 0; i < span_size(span); i++)
    labeller->layout.key.items[before[i].node] = (Hash){before[i].shade, span.start + i == hub};
  return label_by_keys(labeller, span, before);
}

static bool label_by_hubs(Labeller *labeller, Interval span, const Shaded *before, Interval hubs) {
  uint32_t max_hubs = labeller->max_hubs;
  labeller->max_hubs /= span_size(hubs);
  Ranked best = {{UINT64_MAX, UINT64_MAX}, hubs.start};
  for (uint32_t hub = hubs.start; hub < hubs.end; hub++) {
    if (!label_from_hub(labeller, span, before, hub)) return false;
    Hash form = layout_form(&labeller->layout, span);
    if (hash_less(form, best.key)) best = (Ranked){form, hub};
  }
  bool finished = label_from_hub(labeller, span, before, best.node);
  labeller->max_hubs = max_hubs;
  return finished;
}

static bool label_by_nauty(Labeller *labeller, Interval span, const Shaded *before) {
  Interval hubs;
  CoreResult result = order_core_by_nauty(&labeller->layout, span, labeller->max_hubs, &hubs);
  if (result == CORE_HAS_HUBS) return label_by_hubs(labeller, span, before, hubs);
  return result == CORE_ORDERED && label_by_keys(labeller, span, before);
}

static bool label_by_tree(Labeller *labeller, Interval span, const Shaded *before) {
  if (!labeller->tree) labeller->tree = tree_new(labeller->layout.stop);
  return order_core_by_tree(&labeller->layout, span, labeller->tree, labeller->symmetry) &&
         label_by_keys(labeller, span, before);
}

static bool label_by_core(Labeller *labeller, Interval span) {
  Layout *layout = &labeller->layout;
  Shaded *before = memory_new(span_size(span), sizeof *before);
  for (uint32_t i = 0; i < span_size(span); i++) {
    uint32_t node = layout->row.items[span.start + i];
    before[i] = (Shaded){node, layout->shade.items[node]};
  }
  bool finished = (labeller->method == CORES_BY_TREE ? label_by_tree : label_by_nauty)(labeller, span, before);
  free(before);
  return finished;
}

// Puts a refined span in canonical order. Its parts are refined too, so they need no further refinement.
static bool label_span(Labeller *labeller, Interval span) {
  if (all_shades_differ(&labeller->layout, span)) return true;
  size_t first = labeller->parts.count;
  if (!split_into_parts(&labeller->splitter, &labeller->layout, span, &labeller->parts)) return false;
  uint32_t count = (uint32_t)(labeller->parts.count - first);
  if (count == 1) {
    labeller->parts.count = first;
    return label_by_core(labeller, span);
  }
  for (uint32_t i = 0; i < count; i++)
    if (!label_span(labeller, labeller->parts.items[first + i])) return false;
  labeller->parts.count = first;
  return sort_parts(labeller, span, labeller->parts.items + first, count);
}

static bool label_loaded(Labeller *labeller, uint32_t node_count, Symmetry *symmetry) {
  Layout *layout = &labeller->layout;
  Interval all = {0, node_count};
  labeller->symmetry = symmetry;
  labeller->max_hubs = MAX_HUB_TRIALS;
  labeller->parts.count = 0;
  splitter_reserve(&labeller->splitter, node_count);
  if (symmetry) symmetry_start(symmetry, node_count);
  if (!refine(&labeller->refiner, layout, all) || !label_span(labeller, all)) return false;
  if (symmetry) symmetry_finish(symmetry, layout);
  return true;
}

const uint32_t *label_graph(Labeller *labeller, const ColouredGraph *graph, Symmetry *symmetry) {
  Layout *layout = &labeller->layout;
  return layout_load(layout, graph) && label_loaded(labeller, graph->node_count, symmetry) ? layout->place.items : NULL;
}

const Layout *label_subgraph(Labeller *labeller, Layout *whole, const uint32_t *nodes, uint32_t count,
                             Symmetry *symmetry) {
  Layout *layout = &labeller->layout;
  return layout_load_subgraph(layout, whole, nodes, count) && label_loaded(labeller, count, symmetry) ? layout : NULL;
}
