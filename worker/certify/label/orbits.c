#include "worker/certify/label/orbits.h"

#include "worker/certify/label/sets.h"

#include <stdlib.h>

// Past both of these all is forgotten, which can only cost time.
enum { MAX_PAIRS = 1 << 22, MAX_PAIRS_FOR_EACH_NODE = 16 };

void orbits_start(Orbits *orbits, uint32_t node_count) {
  orbits->pairs.count = orbits->ends.count = 0;
  vector_reserve(&orbits->leaders, node_count);
  vector_reserve(&orbits->taken, node_count);
  orbits->leaders.count = node_count;
}

void orbits_free(Orbits *orbits) {
  free(orbits->pairs.items);
  free(orbits->ends.items);
  free(orbits->leaders.items);
  free(orbits->taken.items);
}

void orbits_end_group(Orbits *orbits) {
  size_t start = orbits->ends.count ? orbits->ends.items[orbits->ends.count - 1] : 0;
  if (orbits->pairs.count == start) return;
  if (start > MAX_PAIRS && start > MAX_PAIRS_FOR_EACH_NODE * orbits->leaders.count) {
    orbits->pairs.count -= start;
    memmove(orbits->pairs.items, orbits->pairs.items + start, orbits->pairs.count * sizeof(Pair));
    orbits->ends.count = 0;
  }
  vector_push(&orbits->ends, orbits->pairs.count);
}

static bool keeps_cells(const uint32_t *shades, const Pair *pair, const Pair *end) {
  for (; pair < end; pair++)
    if (shades[pair->a] != shades[pair->b]) return false;
  return true;
}

uint32_t orbits_prune(Orbits *orbits, const Layout *layout, Interval cell, uint32_t *choices, uint32_t tried,
                      uint32_t count) {
  if (tried == count || orbits->ends.count == 0) return count;
  uint32_t *leaders = orbits->leaders.items;
  bool *taken = orbits->taken.items;
  for (uint32_t place = cell.start; place < cell.end; place++) {
    uint32_t node = layout->row.items[place];
    leaders[node] = node;
    taken[node] = false;
  }
  const Pair *pair = orbits->pairs.items;
  for (size_t group = 0; group < orbits->ends.count; group++) {
    const Pair *end = orbits->pairs.items + orbits->ends.items[group];
    if (keeps_cells(layout->shade.items, pair, end))
      for (; pair < end; pair++)
        if (span_holds(layout, cell, pair->a)) join_sets(leaders, pair->a, pair->b);
    pair = end;
  }
  uint32_t kept = 0;
  for (uint32_t i = 0; i < count; i++) {
    uint32_t leader = leader_of(leaders, choices[i]);
    if (i < tried || !taken[leader]) choices[kept++] = choices[i];
    taken[leader] = true;
  }
  return kept;
}
