#include "worker/certify/running_sum.h"

#include <stdlib.h>

static void census_cover(KindCensus *census, const Kinds *kinds) {
  while (census->uses.count < kinds->kinds.count) vector_push(&census->uses, (KindUse){0});
}

static void census_add(KindCensus *census, KindId kind) {
  KindUse *use = &census->uses.items[kind];
  if (use->census != census->census) *use = (KindUse){census->census, 0};
  census->repeats += use->count++ > 0;
}

static void census_remove(KindCensus *census, KindId kind) { census->repeats -= --census->uses.items[kind].count > 0; }

bool census_take(KindCensus *census, const Graph *graph, const Kinds *kinds) {
  census_cover(census, kinds);
  census->census++;
  census->repeats = 0;
  for (uint32_t node = 0; node < graph->node_count; node++) census_add(census, graph->nodes[node]);
  return census->repeats == 0;
}

static void census_apply(KindCensus *census, const Graph *graph, const Patch *patch) {
  for (uint32_t node = patch->node_count; node < graph->node_count; node++) census_remove(census, graph->nodes[node]);
  for (size_t i = 0; i < patch->nodes.count; i++) {
    NodeWrite write = patch->nodes.items[i];
    if (write.index < graph->node_count) census_remove(census, graph->nodes[write.index]);
    census_add(census, write.kind);
  }
}

static void census_undo(KindCensus *census, const Graph *graph, const Patch *patch) {
  for (uint32_t node = patch->node_count; node < graph->node_count; node++) census_add(census, graph->nodes[node]);
  for (size_t i = 0; i < patch->nodes.count; i++) {
    NodeWrite write = patch->nodes.items[i];
    if (write.index < graph->node_count) census_add(census, graph->nodes[write.index]);
    census_remove(census, write.kind);
  }
}

void census_free(KindCensus *census) { free(census->uses.items); }

static inline Hash term_before(const Graph *graph, const Kinds *kinds, Edge edge) {
  return edge_term(kind_hash(kinds, graph->nodes[edge.source]), kind_hash(kinds, edge.kind),
                   kind_hash(kinds, graph->nodes[edge.target]));
}

Hash sum_by_kinds(const Graph *graph, const Kinds *kinds) {
  Hash sum = {0};
  for (uint32_t node = 0; node < graph->node_count; node++) sum = hash_add(sum, kind_hash(kinds, graph->nodes[node]));
  for (uint32_t i = 0; i < graph->edge_count; i++) sum = hash_add(sum, term_before(graph, kinds, graph->edges[i]));
  return sum;
}

static void list_end(RunningSum *running, uint32_t end, uint32_t node) {
  uint32_t next = running->first_end.items[node];
  running->ends.items[end] = (EndLinks){next, NO_ITEM};
  if (next != NO_ITEM) running->ends.items[next].previous = end;
  running->first_end.items[node] = end;
}

static void unlist_end(RunningSum *running, uint32_t end, uint32_t node) {
  EndLinks links = running->ends.items[end];
  if (links.next != NO_ITEM) running->ends.items[links.next].previous = links.previous;
  *(links.previous == NO_ITEM ? &running->first_end.items[node] : &running->ends.items[links.previous].next) =
      links.next;
}

static void list_edge(RunningSum *running, uint32_t index, Edge edge) {
  list_end(running, 2 * index, edge.source);
  list_end(running, 2 * index + 1, edge.target);
}

static void unlist_edge(RunningSum *running, uint32_t index) {
  unlist_end(running, 2 * index, running->graph->edges[index].source);
  unlist_end(running, 2 * index + 1, running->graph->edges[index].target);
}

static void grow_lists(RunningSum *running, uint32_t old_node_count, uint32_t node_count, uint32_t edge_count) {
  vector_reserve(&running->first_end, node_count);
  vector_reserve(&running->ends, 2 * (size_t)edge_count);
  for (uint32_t node = old_node_count; node < node_count; node++) running->first_end.items[node] = NO_ITEM;
}

static void need_lists(RunningSum *running) {
  if (running->listed) return;
  const Graph *graph = running->graph;
  grow_lists(running, 0, graph->node_count, graph->edge_count);
  for (uint32_t i = 0; i < graph->edge_count; i++) list_edge(running, i, graph->edges[i]);
  running->listed = true;
}

static void lists_apply(RunningSum *running, const Patch *patch) {
  const Graph *graph = running->graph;
  grow_lists(running, graph->node_count, patch->node_count, patch->edge_count);
  for (uint32_t i = patch->edge_count; i < graph->edge_count; i++) unlist_edge(running, i);
  for (size_t i = 0; i < patch->edges.count; i++) {
    EdgeWrite write = patch->edges.items[i];
    if (write.index < graph->edge_count) unlist_edge(running, write.index);
    list_edge(running, write.index, write.edge);
  }
}

// Finds the write to a place among writes of either sort, which begin with their index. NULL if there is none.
static inline const void *find_write(const void *writes, size_t count, size_t size, uint32_t index) {
  for (size_t low = 0, high = count; low < high;) {
    size_t middle = (low + high) / 2;
    const uint32_t *write = (const void *)((const char *)writes + middle * size);
    if (*write == index) return write;
    if (*write < index)
      low = middle + 1;
    else
      high = middle;
  }
  return NULL;
}

static inline KindId kind_after(const Graph *graph, const Patch *patch, uint32_t node) {
  const NodeWrite *write = find_write(patch->nodes.items, patch->nodes.count, sizeof *write, node);
  return write ? write->kind : graph->nodes[node];
}

static inline Hash term_after(const Graph *graph, const Kinds *kinds, const Patch *patch, Edge edge) {
  return edge_term(kind_hash(kinds, kind_after(graph, patch, edge.source)), kind_hash(kinds, edge.kind),
                   kind_hash(kinds, kind_after(graph, patch, edge.target)));
}

// What a node's new kind does to the terms of the edges that the patch leaves in place.
static Hash change_around(RunningSum *running, const Patch *patch, uint32_t node) {
  const Graph *graph = running->graph;
  need_lists(running);
  Hash change = {0};
  for (uint32_t end = running->first_end.items[node]; end != NO_ITEM; end = running->ends.items[end].next) {
    uint32_t index = end / 2;
    if (index >= patch->edge_count || find_write(patch->edges.items, patch->edges.count, sizeof(EdgeWrite), index))
      continue;
    Edge edge = graph->edges[index];
    bool counted_at_source = end % 2 == 1 && kind_after(graph, patch, edge.source) != graph->nodes[edge.source];
    if (counted_at_source) continue;
    change = hash_add(change, term_after(graph, running->kinds, patch, edge));
    change = hash_subtract(change, term_before(graph, running->kinds, edge));
  }
  return change;
}

static Hash patched_sum(RunningSum *running, const Patch *patch) {
  const Graph *graph = running->graph;
  const Kinds *kinds = running->kinds;
  Hash sum = running->sum;
  for (uint32_t node = patch->node_count; node < graph->node_count; node++)
    sum = hash_subtract(sum, kind_hash(kinds, graph->nodes[node]));
  for (size_t i = 0; i < patch->nodes.count; i++) {
    NodeWrite write = patch->nodes.items[i];
    sum = hash_add(sum, kind_hash(kinds, write.kind));
    if (write.index >= graph->node_count) continue;
    sum = hash_subtract(sum, kind_hash(kinds, graph->nodes[write.index]));
    if (write.kind != graph->nodes[write.index]) sum = hash_add(sum, change_around(running, patch, write.index));
  }
  for (uint32_t i = patch->edge_count; i < graph->edge_count; i++)
    sum = hash_subtract(sum, term_before(graph, kinds, graph->edges[i]));
  for (size_t i = 0; i < patch->edges.count; i++) {
    EdgeWrite write = patch->edges.items[i];
    sum = hash_add(sum, term_after(graph, kinds, patch, write.edge));
    if (write.index < graph->edge_count) sum = hash_subtract(sum, term_before(graph, kinds, graph->edges[write.index]));
  }
  return sum;
}

void running_sum_start(RunningSum *running, const Graph *graph, const Kinds *kinds) {
  running->graph = graph;
  running->kinds = kinds;
  running->counted = running->summed = running->listed = false;
}

void running_sum_follow(RunningSum *running, const Patch *patch) {
  if (!running->counted) return;
  census_cover(&running->census, running->kinds);
  census_apply(&running->census, running->graph, patch);
  if (running->summed) running->sum = patched_sum(running, patch);
  if (running->listed) lists_apply(running, patch);
}

static bool all_differ_after(RunningSum *running, const Patch *patch) {
  KindCensus *census = &running->census;
  const Graph *graph = running->graph;
  if (!running->counted) census_take(census, graph, running->kinds);
  running->counted = true;
  if (patch->node_count >= graph->node_count) {
    if (census->repeats > patch->nodes.count) return false;
    if (patch->nodes.count == 0) return true;
  }
  census_cover(census, running->kinds);
  census_apply(census, graph, patch);
  bool all_differ = census->repeats == 0;
  census_undo(census, graph, patch);
  return all_differ;
}

bool running_sum_after(RunningSum *running, const Patch *patch, Hash *sum) {
  if (!all_differ_after(running, patch)) return false;
  if (!running->summed) running->sum = sum_by_kinds(running->graph, running->kinds);
  running->summed = true;
  *sum = patched_sum(running, patch);
  return true;
}

void running_sum_free(RunningSum *running) {
  census_free(&running->census);
  free(running->first_end.items);
  free(running->ends.items);
}
