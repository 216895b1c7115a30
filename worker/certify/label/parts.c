#include "worker/certify/label/parts.h"

#include <stdlib.h>

static uint32_t leader_of(uint32_t *leaders, uint32_t member) {
  while (leaders[member] != member) member = leaders[member] = leaders[leaders[member]];
  return member;
}

static void join(uint32_t *leaders, uint32_t a, uint32_t b) {
  a = leader_of(leaders, a);
  b = leader_of(leaders, b);
  leaders[a < b ? b : a] = a < b ? a : b;
}

static void survey_reach(Splitter *splitter, const Layout *layout, Span span, uint32_t node) {
  const Link *begin = links_begin(layout, node), *end = links_end(layout, node);
  for (const Link *link = begin; link < end; link++) {
    if (!span_holds(layout, span, link->node)) continue;
    Reach *reach = &splitter->reaches.items[layout->shade.items[link->node]];
    reach->alike = 0;
    reach->bundle = link->bundle;
  }
  for (const Link *link = begin; link < end; link++) {
    if (!span_holds(layout, span, link->node)) continue;
    Reach *reach = &splitter->reaches.items[layout->shade.items[link->node]];
    reach->alike += hash_equal(reach->bundle, link->bundle);
  }
}

static bool join_linked(Splitter *splitter, const Layout *layout, Span span) {
  const uint32_t *row = layout->row.items, *shades = layout->shade.items;
  Reach *reaches = splitter->reaches.items;
  for (uint32_t place = span.start; place < span.end; place++) reaches[shades[row[place]]].size = 0;
  for (uint32_t place = span.start; place < span.end; place++) reaches[shades[row[place]]].size++;
  for (uint32_t place = span.start; place < span.end; place++) {
    if (layout_stopped(layout)) return false;
    uint32_t node = row[place], shade = shades[node];
    if (reaches[shade].size == 1) continue;
    if (place == span.start || shades[row[place - 1]] != shade) survey_reach(splitter, layout, span, node);
    for (const Link *link = links_begin(layout, node), *end = links_end(layout, node); link < end; link++) {
      if (!span_holds(layout, span, link->node)) continue;
      const Reach *reach = &reaches[shades[link->node]];
      if (reach->alike + (shades[link->node] == shade) < reach->size)
        join(splitter->leaders.items, place - span.start, layout->place.items[link->node] - span.start);
    }
  }
  return true;
}

bool split_into_parts(Splitter *splitter, Layout *layout, Span span, Spans *parts) {
  uint32_t size = span_size(span);
  uint32_t *leaders = splitter->leaders.items, *ends = splitter->ends.items, *nodes = splitter->nodes.items;
  for (uint32_t i = 0; i < size; i++) {
    leaders[i] = i;
    ends[i] = 0;
    nodes[i] = layout->row.items[span.start + i];
  }
  if (!join_linked(splitter, layout, span)) return false;

  // A counting sort by leader.
  for (uint32_t i = 0; i < size; i++) ends[leader_of(leaders, i)]++;
  for (uint32_t i = 0, start = span.start; i < size; i++) {
    if (leaders[i] != i) continue;
    Span part = {start, start + ends[i]};
    vector_push(parts, part);
    ends[i] = part.start;
    start = part.end;
  }
  for (uint32_t i = 0; i < size; i++) layout_put(layout, ends[leader_of(leaders, i)]++, nodes[i]);
  return true;
}

void splitter_reserve(Splitter *splitter, uint32_t node_count) {
  vector_reserve(&splitter->reaches, node_count);
  vector_reserve(&splitter->leaders, node_count);
  vector_reserve(&splitter->ends, node_count);
  vector_reserve(&splitter->nodes, node_count);
}

void splitter_free(Splitter *splitter) {
  free(splitter->reaches.items);
  free(splitter->leaders.items);
  free(splitter->ends.items);
  free(splitter->nodes.items);
}
