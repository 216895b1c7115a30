#include "worker/certify/label/parts.h"

#include "worker/certify/label/sets.h"

#include <stdlib.h>

// The reach to the cell that a link leads to, or NULL if that is outside the span.
static inline Reach *reach_of(const Splitter *splitter, const Layout *layout, Interval span, const Link *link) {
  return span_holds(layout, span, link->node) ? &splitter->reaches.items[layout->shade.items[link->node]] : NULL;
}

static void survey_reach(Splitter *splitter, const Layout *layout, Interval span, uint32_t node) {
  const Link *begin = links_begin(layout, node), *end = links_end(layout, node), *link;
  Reach *reach, *own = &splitter->reaches.items[layout->shade.items[node]];
  // A vote in which unlike links cancel out, so that a majority's bundle is left. `alike` is 0 between surveys.
  bool cancelled = false;
  for (link = begin; link < end; link++) {
    if (!(reach = reach_of(splitter, layout, span, link))) continue;
    if (reach->alike == 0) reach->bundle = link->bundle;
    if (hash_equal(reach->bundle, link->bundle)) {
      reach->alike++;
    } else {
      reach->alike--;
      cancelled = true;
    }
  }
  for (link = begin; cancelled && link < end; link++)
    if ((reach = reach_of(splitter, layout, span, link))) reach->alike = 0;
  for (link = begin; cancelled && link < end; link++)
    if ((reach = reach_of(splitter, layout, span, link))) reach->alike += hash_equal(reach->bundle, link->bundle);
  splitter->gapped.count = 0;
  for (link = begin; link < end; link++) {
    if (!(reach = reach_of(splitter, layout, span, link)) || reach->alike == 0) continue;
    uint32_t pairs = span_size(reach->cell) - (reach == own);
    reach->usual = splitter->unanimous ? reach->alike == pairs : reach->alike > pairs / 2;
    if (reach->usual && reach->alike < pairs) vector_push(&splitter->gapped, layout->shade.items[link->node]);
    reach->alike = 0;
  }
}

// Joins a node to those with which it has something other than the usual link. Returns by how much parts became fewer.
static uint32_t join_unusual(Splitter *splitter, const Layout *layout, Interval span, uint32_t member) {
  uint32_t *leaders = splitter->leaders.items, *usual_from = splitter->ends.items, joined = 0;
  uint32_t node = layout->row.items[span.start + member];
  for (const Link *link = links_begin(layout, node), *end = links_end(layout, node); link < end; link++) {
    const Reach *reach = reach_of(splitter, layout, span, link);
    if (!reach) continue;
    uint32_t other = layout->place.items[link->node] - span.start;
    if (!reach->usual)
      joined += join_sets(leaders, member, other);
    else if (hash_equal(reach->bundle, link->bundle))
      usual_from[other] = member;
  }
  for (size_t i = 0; i < splitter->gapped.count; i++) {
    Interval cell = splitter->reaches.items[splitter->gapped.items[i]].cell;
    for (uint32_t other = cell.start - span.start; other < cell.end - span.start; other++)
      if (usual_from[other] != member) joined += join_sets(leaders, member, other);
  }
  return joined;
}

// Leaves the parts in `leaders`.
static bool join_linked(Splitter *splitter, const Layout *layout, Interval span) {
  const uint32_t *row = layout->row.items, *shades = layout->shade.items;
  Reach *reaches = splitter->reaches.items;
  uint32_t tied_parts = 0; // of the nodes that share their cells
  for (Interval cell = {span.start, span.start}; cell.start < span.end; cell.start = cell.end) {
    uint32_t shade = shades[row[cell.start]];
    for (; cell.end < span.end && shades[row[cell.end]] == shade; cell.end++) {
      splitter->leaders.items[cell.end - span.start] = cell.end - span.start;
      splitter->ends.items[cell.end - span.start] = NO_ITEM;
    }
    reaches[shade] = (Reach){.cell = cell};
    if (span_size(cell) > 1) tied_parts += span_size(cell);
  }
  for (uint32_t place = span.start; place < span.end && tied_parts > 1; place++) {
    Interval cell = reaches[shades[row[place]]].cell;
    if (span_size(cell) == 1) continue;
    if (layout_stopped(layout)) return false;
    if (place == cell.start) survey_reach(splitter, layout, span, row[place]);
    tied_parts -= join_unusual(splitter, layout, span, place - span.start);
  }
  return true;
}

bool split_into_parts(Splitter *splitter, Layout *layout, Interval span, Spans *parts) {
  uint32_t size = span_size(span);
  uint32_t *leaders = splitter->leaders.items, *ends = splitter->ends.items, *nodes = splitter->nodes.items;
  if (!join_linked(splitter, layout, span)) return false;
  for (uint32_t i = 0; i < size; i++) {
    ends[i] = 0;
    nodes[i] = layout->row.items[span.start + i];
  }

  // A counting sort by leader.
  for (uint32_t i = 0; i < size; i++) ends[leader_of(leaders, i)]++;
  for (uint32_t i = 0, start = span.start; i < size; i++) {
    if (leaders[i] != i) continue;
    Interval part = {start, start + ends[i]};
    vector_push(parts, part);
    ends[i] = part.start;
    start = part.end;
  }
  for (uint32_t i = 0; i < size; i++) layout_put(layout, ends[leader_of(leaders, i)]++, nodes[i]);
  return true;
}

bool find_loose_nodes(Splitter *splitter, const Layout *layout, Interval span, Numbers *loose) {
  if (!join_linked(splitter, layout, span)) return false;
  uint32_t *leaders = splitter->leaders.items, *sizes = splitter->ends.items, tied_count = 0;
  const uint32_t *row = layout->row.items + span.start;
  uint32_t *tied = splitter->nodes.items;
  for (uint32_t i = 0; i < span_size(span); i++) {
    if (span_size(splitter->reaches.items[layout->shade.items[row[i]]].cell) == 1) continue;
    tied[tied_count++] = i;
    sizes[i] = 0;
    leaders[i] = leaders[leaders[i]]; // the earlier ones point straight to their leaders by now
    sizes[leaders[i]]++;
  }
  loose->count = 0;
  for (uint32_t i = 0; i < tied_count; i++)
    if (sizes[leaders[tied[i]]] <= tied_count / 2) vector_push(loose, row[tied[i]]);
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
  free(splitter->gapped.items);
  free(splitter->leaders.items);
  free(splitter->ends.items);
  free(splitter->nodes.items);
}
