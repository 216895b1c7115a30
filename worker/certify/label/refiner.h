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
  Numbers waiting, splitter;
  VECTOR(Ranked) touched_cells, sorted;
} Refiner;

// Makes cells of the span's nodes by their keys, refines them, and sets their shades. False if stopped.
bool refine(Refiner *refiner, Layout *layout, Span span);
void refiner_free(Refiner *refiner);
