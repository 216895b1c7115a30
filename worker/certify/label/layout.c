#include "worker/certify/label/layout.h"

#include <stdlib.h>

// Gives each edge a link at both ends, or adds it to its node's key if it is a loop.
static bool spread_edges(Layout *layout, const ColouredGraph *graph) {
  uint32_t *first = layout->first_link.items;
  memset(first, 0, (graph->node_count + 1) * sizeof *first);
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    Edge edge = graph->edges[i];
    if (edge.source == edge.target) continue;
    first[edge.source]++;
    first[edge.target]++;
  }
  for (uint32_t node = 0; node < graph->node_count; node++) first[node + 1] += first[node];
  vector_reserve(&layout->links, first[graph->node_count]);
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    if (layout_stopped(layout)) return false;
    Edge edge = graph->edges[i];
    Hash kind = kind_hash(graph->kinds, edge.kind);
    if (edge.source == edge.target) {
      layout->key.items[edge.source] = hash_add(layout->key.items[edge.source], keyed(kind, 0));
    } else {
      layout->links.items[--first[edge.source]] = (Link){keyed(kind, 1), edge.target};
      layout->links.items[--first[edge.target]] = (Link){keyed(kind, 2), edge.source};
    }
  }
  return true;
}

static bool merge_parallel_links(Layout *layout, uint32_t node_count) {
  uint32_t *first = layout->first_link.items, kept = 0;
  uint32_t *latest = layout->shade.items; // by node: one past the latest link that leads to it
  memset(latest, 0, node_count * sizeof *latest);
  Link *links = layout->links.items;
  for (uint32_t node = 0; node < node_count; node++) {
    if (layout_stopped(layout)) return false;
    uint32_t i = first[node];
    for (first[node] = kept; i < first[node + 1]; i++) {
      uint32_t *known = &latest[links[i].node];
      if (*known > first[node]) {
        links[*known - 1].bundle = hash_add(links[*known - 1].bundle, links[i].bundle);
      } else {
        links[kept++] = links[i];
        *known = kept;
      }
    }
    // Refinement adds bundles up, and must not take one link with two edges for two links with one.
    for (i = first[node]; i < kept; i++) links[i].bundle = keyed(links[i].bundle, 3);
  }
  first[node_count] = kept;
  return true;
}

static void lay_out(Layout *layout, uint32_t node_count) {
  vector_reserve(&layout->first_link, node_count + 1);
  vector_reserve(&layout->row, node_count);
  vector_reserve(&layout->place, node_count);
  vector_reserve(&layout->shade, node_count);
  vector_reserve(&layout->key, node_count);
  for (uint32_t node = 0; node < node_count; node++) layout_put(layout, node, node);
  while (layout->copy.count < node_count) vector_push(&layout->copy, NO_ITEM);
}

bool layout_load(Layout *layout, const ColouredGraph *graph) {
  lay_out(layout, graph->node_count);
  for (uint32_t node = 0; node < graph->node_count; node++) layout->key.items[node] = graph->colours[node];
  return spread_edges(layout, graph) && merge_parallel_links(layout, graph->node_count);
}

bool layout_load_subgraph(Layout *layout, Layout *whole, const uint32_t *nodes, uint32_t count) {
  lay_out(layout, count);
  uint32_t *copy = whole->copy.items, kept = 0;
  size_t most_links = 0;
  for (uint32_t i = 0; i < count; i++) {
    copy[nodes[i]] = i;
    most_links += (size_t)(links_end(whole, nodes[i]) - links_begin(whole, nodes[i]));
  }
  vector_reserve(&layout->links, most_links);
  bool stopped = false;
  for (uint32_t i = 0; i < count && !stopped; i++) {
    stopped = layout_stopped(layout);
    layout->key.items[i] = whole->key.items[nodes[i]];
    layout->first_link.items[i] = kept;
    for (const Link *link = links_begin(whole, nodes[i]), *end = links_end(whole, nodes[i]); link < end; link++)
      if (copy[link->node] != NO_ITEM) layout->links.items[kept++] = (Link){link->bundle, copy[link->node]};
  }
  layout->first_link.items[count] = kept;
  for (uint32_t i = 0; i < count; i++) copy[nodes[i]] = NO_ITEM;
  return !stopped;
}

void layout_free(Layout *layout) {
  free(layout->links.items);
  free(layout->first_link.items);
  free(layout->row.items);
  free(layout->place.items);
  free(layout->shade.items);
  free(layout->key.items);
  free(layout->copy.items);
}

Hash layout_form(const Layout *layout, Interval part) {
  Hash form = {0};
  for (uint32_t place = part.start; place < part.end; place++) {
    uint32_t node = layout->row.items[place];
    uint64_t here = (uint64_t)(place - part.start) << 32;
    form = hash_add(form, number_key(here | layout->shade.items[node]));
    if (place == part.start) continue;
    for (const Link *link = links_begin(layout, node), *end = links_end(layout, node); link < end; link++)
      if (span_holds(layout, (Interval){part.start, place}, link->node))
        form = hash_add(form, keyed(link->bundle, here | (layout->place.items[link->node] - part.start)));
  }
  return form;
}

static void ranked_swap(Ranked *a, Ranked *b) {
  Ranked held = *a;
  *a = *b;
  *b = held;
}

// Quicksort in three parts: most inputs hold only a few different keys, and then this is linear where qsort is not.
void ranked_sort(Ranked *items, size_t count) {
  while (count > 8) {
    Hash pivot = items[number_key(count).low % count].key;
    size_t below = 0, above = count;
    for (size_t i = 0; i < above;) {
      if (hash_equal(items[i].key, pivot))
        i++;
      else if (hash_less(items[i].key, pivot))
        ranked_swap(&items[i++], &items[below++]);
      else
        ranked_swap(&items[i], &items[--above]);
    }
    if (below < count - above) {
      ranked_sort(items, below);
      items += above;
      count -= above;
    } else {
      ranked_sort(items + above, count - above);
      count = below;
    }
  }
  for (size_t i = 1; i < count; i++)
    for (size_t j = i; j > 0 && hash_less(items[j].key, items[j - 1].key); j--) ranked_swap(&items[j], &items[j - 1]);
}
