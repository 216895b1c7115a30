#include "worker/certify/label/refiner.h"

#include <stdlib.h>

static void wait_to_split(Refiner *refiner, uint32_t cell) {
  if (refiner->cells.items[cell].waiting) return;
  refiner->cells.items[cell].waiting = true;
  vector_push(&refiner->waiting, cell);
}

// Makes a cell of the places, whose nodes have one key.
static inline void split_off(Refiner *refiner, Layout *layout, uint32_t start, Interval piece) {
  refiner->digest =
      (refiner->digest + layout->key.items[layout->row.items[piece.start]].low + piece.start) * 0x9e3779b97f4a7c15U;
  if (piece.start == start) return;
  refiner->cells.items[start].size -= span_size(piece);
  refiner->cells.items[piece.start] = (Cell){.size = span_size(piece)};
  vector_push(&refiner->splits, (Pair){piece.start, start});
  for (uint32_t place = piece.start; place < piece.end; place++)
    layout->shade.items[layout->row.items[place]] = piece.start;
}

static void split_off_by_keys(Refiner *refiner, Layout *layout, uint32_t start, Interval touched) {
  const uint32_t *nodes = layout->row.items + touched.start;
  const Hash *keys = layout->key.items;
  uint32_t count = span_size(touched), alike = 1;
  while (alike < count && hash_equal(keys[nodes[alike]], keys[nodes[0]])) alike++;
  if (alike == count) {
    split_off(refiner, layout, start, touched);
    return;
  }
  vector_reserve(&refiner->sorted, count);
  Ranked *sorted = refiner->sorted.items;
  for (uint32_t i = 0; i < count; i++) sorted[i] = (Ranked){keys[nodes[i]], nodes[i]};
  ranked_sort(sorted, count);
  for (uint32_t i = 0, first = 0; i < count; i++) {
    layout_put(layout, touched.start + i, sorted[i].node);
    if (i + 1 < count && hash_equal(sorted[i].key, sorted[i + 1].key)) continue;
    split_off(refiner, layout, start, (Interval){touched.start + first, touched.start + i + 1});
    first = i + 1;
  }
}

// Sorts the touched nodes of a cell by key, and makes a cell of each run. The untouched ones keep their shade, so this
// costs nothing for them.
static void split_cell(Refiner *refiner, Layout *layout, uint32_t start) {
  Cell *cells = refiner->cells.items;
  uint32_t end = start + cells[start].size;
  split_off_by_keys(refiner, layout, start, (Interval){end - cells[start].touched, end});
  cells[start].touched = 0;
  if (start + cells[start].size == end) return;

  // Hopcroft's rule: links into one piece follow from those into the others and into the whole.
  uint32_t spared = start;
  if (!cells[start].waiting)
    for (uint32_t cell = start; cell < end; cell += cells[cell].size)
      if (cells[cell].size > cells[spared].size) spared = cell;
  for (uint32_t cell = start; cell < end; cell += cells[cell].size)
    if (cell != spared) wait_to_split(refiner, cell);
}

static inline void touch(Refiner *refiner, Layout *layout, uint32_t node, Hash key) {
  uint32_t start = layout->shade.items[node];
  Cell *cell = &refiner->cells.items[start];
  if (cell->size == 1) return;
  uint32_t untouched_end = start + cell->size - cell->touched, place = layout->place.items[node];
  if (place >= untouched_end) {
    layout->key.items[node] = hash_add(layout->key.items[node], key);
    return;
  }
  if (cell->touched++ == 0) vector_push(&refiner->touched_cells, start);
  layout_put(layout, place, layout->row.items[untouched_end - 1]);
  layout_put(layout, untouched_end - 1, node);
  layout->key.items[node] = key;
}

void refiner_touch(Refiner *refiner, Layout *layout, uint32_t node, Hash key) { touch(refiner, layout, node, key); }

// Shell's sort, since there are seldom more than a few dozen.
static void sort_numbers(uint32_t *items, size_t count) {
  size_t gap = 1;
  while (gap < count / 9) gap = 3 * gap + 1;
  for (; gap > 0; gap /= 3) {
    for (size_t i = gap; i < count; i++) {
      uint32_t item = items[i];
      size_t j = i;
      for (; j >= gap && items[j - gap] > item; j -= gap) items[j] = items[j - gap];
      items[j] = item;
    }
  }
}

void refiner_split_touched(Refiner *refiner, Layout *layout) {
  // The order of splitting decides the order of the row, so it must not follow the order of the links.
  sort_numbers(refiner->touched_cells.items, refiner->touched_cells.count);
  for (size_t i = 0; i < refiner->touched_cells.count; i++)
    split_cell(refiner, layout, refiner->touched_cells.items[i]);
  refiner->touched_cells.count = 0;
}

bool refiner_step(Refiner *refiner, Layout *layout, Interval span) {
  uint32_t start = refiner->waiting.items[--refiner->waiting.count];
  refiner->cells.items[start].waiting = false;
  refiner->digest = 0;
  // A copy, since touching reorders the splitter itself.
  uint32_t size = refiner->cells.items[start].size;
  vector_reserve(&refiner->splitter, size);
  memcpy(refiner->splitter.items, layout->row.items + start, size * sizeof(uint32_t));
  for (uint32_t i = 0; i < size; i++) {
    if (layout_stopped(layout)) return false;
    uint32_t node = refiner->splitter.items[i];
    for (const Link *link = links_begin(layout, node), *end = links_end(layout, node); link < end; link++)
      if (span_holds(layout, span, link->node)) touch(refiner, layout, link->node, link->bundle);
  }
  refiner_split_touched(refiner, layout);
  return true;
}

void refiner_start(Refiner *refiner, Layout *layout, Interval span) {
  vector_reserve(&refiner->cells, span.end);
  refiner->waiting.count = refiner->touched_cells.count = refiner->splits.count = 0;
  refiner->cells.items[span.start] = (Cell){.size = span_size(span), .touched = span_size(span)};
  for (uint32_t place = span.start; place < span.end; place++)
    layout->shade.items[layout->row.items[place]] = span.start;
  wait_to_split(refiner, span.start);
  split_cell(refiner, layout, span.start);
}

void refiner_rest(Refiner *refiner) {
  while (refiner->waiting.count > 0)
    refiner->cells.items[refiner->waiting.items[--refiner->waiting.count]].waiting = false;
}

void refiner_undo(Refiner *refiner, Layout *layout, size_t split_count) {
  refiner_rest(refiner);
  Cell *cells = refiner->cells.items;
  while (refiner->splits.count > split_count) {
    Pair split = refiner->splits.items[--refiner->splits.count];
    for (uint32_t i = 0; i < cells[split.a].size; i++) layout->shade.items[layout->row.items[split.a + i]] = split.b;
    cells[split.b].size += cells[split.a].size;
  }
}

bool refine(Refiner *refiner, Layout *layout, Interval span) {
  if (span_size(span) == 0) return true;
  refiner_start(refiner, layout, span);
  while (!refiner_done(refiner, span))
    if (!refiner_step(refiner, layout, span)) return false;
  // Where a span stands among its equals depends on the numbering, so shades must not tell.
  for (uint32_t place = span.start; place < span.end; place++)
    layout->shade.items[layout->row.items[place]] -= span.start;
  return true;
}

void refiner_free(Refiner *refiner) {
  free(refiner->cells.items);
  free(refiner->waiting.items);
  free(refiner->splitter.items);
  free(refiner->touched_cells.items);
  free(refiner->sorted.items);
  free(refiner->splits.items);
}
