#include "worker/certify/label/refiner.h"

#include <stdlib.h>

static void wait_to_split(Refiner *refiner, uint32_t cell) {
  if (refiner->cells.items[cell].waiting) return;
  refiner->cells.items[cell].waiting = true;
  vector_push(&refiner->waiting, cell);
}

// Sorts the touched nodes of a cell by key, and makes a cell of each run. The untouched ones keep their shade, so this
// costs nothing for them.
static void split_cell(Refiner *refiner, Layout *layout, uint32_t start) {
  Cell *cells = refiner->cells.items;
  uint32_t count = cells[start].touched, end = start + cells[start].size, first = end - count;
  cells[start].touched = 0;
  vector_reserve(&refiner->sorted, count);
  Ranked *sorted = refiner->sorted.items;
  for (uint32_t i = 0; i < count; i++) {
    uint32_t node = layout->row.items[first + i];
    sorted[i] = (Ranked){layout->key.items[node], node};
  }
  ranked_sort(sorted, count);

  uint32_t cell = start;
  cells[start].size = first - start;
  for (uint32_t i = 0; i < count; i++) {
    if (first + i > start && (i == 0 || !hash_equal(sorted[i].key, sorted[i - 1].key))) {
      cell = first + i;
      cells[cell] = (Cell){0};
    }
    cells[cell].size++;
    layout_put(layout, first + i, sorted[i].node);
    layout->shade.items[sorted[i].node] = cell;
  }

  // Hopcroft's rule: links into one piece follow from those into the others and into the whole.
  uint32_t spared = start;
  if (!cells[start].waiting)
    for (cell = start; cell < end; cell += cells[cell].size)
      if (cells[cell].size > cells[spared].size) spared = cell;
  for (cell = start; cell < end; cell += cells[cell].size)
    if (cell != spared) wait_to_split(refiner, cell);
}

static void touch(Refiner *refiner, Layout *layout, const Link *link) {
  uint32_t node = link->node, start = layout->shade.items[node];
  Cell *cell = &refiner->cells.items[start];
  if (cell->size == 1) return;
  uint32_t untouched_end = start + cell->size - cell->touched, place = layout->place.items[node];
  if (place >= untouched_end) {
    layout->key.items[node] = hash_add(layout->key.items[node], link->bundle);
    return;
  }
  if (cell->touched++ == 0) vector_push(&refiner->touched_cells, (Ranked){{start, 0}, start});
  layout_put(layout, place, layout->row.items[untouched_end - 1]);
  layout_put(layout, untouched_end - 1, node);
  layout->key.items[node] = link->bundle;
}

static bool split_by(Refiner *refiner, Layout *layout, Span span, uint32_t start) {
  // A copy, since touching reorders the splitter itself.
  uint32_t size = refiner->cells.items[start].size;
  vector_reserve(&refiner->splitter, size);
  memcpy(refiner->splitter.items, layout->row.items + start, size * sizeof(uint32_t));
  refiner->touched_cells.count = 0;
  for (uint32_t i = 0; i < size; i++) {
    if (layout_stopped(layout)) return false;
    uint32_t node = refiner->splitter.items[i];
    for (const Link *link = links_begin(layout, node), *end = links_end(layout, node); link < end; link++)
      if (span_holds(layout, span, link->node)) touch(refiner, layout, link);
  }
  // The order of splitting decides the order of the row, so it must not follow the order of the links.
  ranked_sort(refiner->touched_cells.items, refiner->touched_cells.count);
  for (size_t i = 0; i < refiner->touched_cells.count; i++)
    split_cell(refiner, layout, refiner->touched_cells.items[i].node);
  return true;
}

bool refine(Refiner *refiner, Layout *layout, Span span) {
  if (span_size(span) == 0) return true;
  vector_reserve(&refiner->cells, span.end);
  refiner->waiting.count = 0;
  refiner->cells.items[span.start] = (Cell){.size = span_size(span), .touched = span_size(span)};
  wait_to_split(refiner, span.start);
  split_cell(refiner, layout, span.start);
  while (refiner->waiting.count > 0) {
    uint32_t start = refiner->waiting.items[--refiner->waiting.count];
    refiner->cells.items[start].waiting = false;
    if (!split_by(refiner, layout, span, start)) return false;
  }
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
}
