// Colour refinement in O(m log n): cells are split until all nodes of a cell have the same links into every cell.
#pragma once

#include "worker/certify/label/layout.h"

typedef struct {
  uint32_t size;
  uint32_t touched; // how many of its nodes, gathered at its end, the splitter in hand has links to
  bool waiting;     // to be a splitter
} Cell;

// Scratch. All zeros is empty.
typedef struct {
  VECTOR(Cell) cells; // by first place, which is also the shade meanwhile
  Numbers waiting, splitter, touched_cells;
  VECTOR(Ranked) sorted;
  VECTOR(Pair) splits; // each cell but the first, in order of making, and the cell that it came from
  uint64_t digest;     // of what the latest step saw, whatever the numbering
} Refiner;

// Makes cells of the span's nodes by their keys, refines them, and sets their shades. False if stopped.
bool refine(Refiner *refiner, Layout *layout, Interval span);
void refiner_free(Refiner *refiner);

// The same in steps, for a search. Shades are first places in the row throughout.

// Makes cells by the keys. The span must not be empty.
void refiner_start(Refiner *refiner, Layout *layout, Interval span);
static inline bool refiner_all_differ(const Refiner *refiner, Interval span) {
  return refiner->splits.count + 1 == span_size(span);
}
static inline bool refiner_done(const Refiner *refiner, Interval span) {
  return refiner->waiting.count == 0 || refiner_all_differ(refiner, span);
}
// Splits all cells by their links to one that waits. False if stopped.
bool refiner_step(Refiner *refiner, Layout *layout, Interval span);
// Touched nodes leave their cells at the next split, and stay together only if their keys add up to the same.
void refiner_touch(Refiner *refiner, Layout *layout, uint32_t node, Hash key);
void refiner_split_touched(Refiner *refiner, Layout *layout);
// Lets no cell wait any longer.
void refiner_rest(Refiner *refiner);
// Goes back to the refined cells of the time when there were so many splits, at the cost of what has moved since.
void refiner_undo(Refiner *refiner, Layout *layout, size_t split_count);
