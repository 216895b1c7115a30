#include "worker/certify/assignment.h"

#include <stdlib.h>

#define UNASSIGNED UINT32_MAX

typedef struct {
  int64_t price;
  uint32_t row;
  // Of the search in hand:
  int64_t distance;
  uint32_t reached_from; // a row
  bool settled;
} Column;

// Dijkstra's search from an unassigned row to the nearest unassigned column, which it returns. Prices keep each
// assigned row's own column its cheapest, so no step is negative.
static uint32_t nearest_free_column(const uint32_t *costs, uint32_t size, Column *columns, uint32_t row) {
  for (uint32_t i = 0; i < size; i++) {
    columns[i].distance = INT64_MAX;
    columns[i].settled = false;
  }
  for (int64_t base = 0;;) {
    const uint32_t *row_costs = costs + (size_t)row * size;
    uint32_t nearest = 0;
    int64_t least = INT64_MAX;
    for (uint32_t i = 0; i < size; i++) {
      Column *column = &columns[i];
      if (column->settled) continue;
      int64_t distance = base + row_costs[i] + column->price;
      if (distance < column->distance) {
        column->distance = distance;
        column->reached_from = row;
      }
      int64_t rank = 2 * column->distance + (column->row != UNASSIGNED); // among equals, a free one ends the search
      if (rank < least) {
        least = rank;
        nearest = i;
      }
    }
    row = columns[nearest].row;
    if (row == UNASSIGNED) return nearest;
    columns[nearest].settled = true;
    base = columns[nearest].distance - costs[(size_t)row * size + nearest] - columns[nearest].price;
  }
}

bool assign_columns(const uint32_t *costs, uint32_t size, uint32_t *column_of_row, const atomic_bool *stop) {
  Column *columns = memory_new(size, sizeof *columns);
  for (uint32_t i = 0; i < size; i++) columns[i].row = column_of_row[i] = UNASSIGNED;
  uint32_t row = 0;
  for (; row < size && !atomic_load_explicit(stop, memory_order_relaxed); row++) {
    uint32_t column = nearest_free_column(costs, size, columns, row);
    for (uint32_t i = 0; i < size; i++)
      if (columns[i].settled) columns[i].price += columns[column].distance - columns[i].distance;
    while (column != UNASSIGNED) {
      uint32_t taker = columns[column].row = columns[column].reached_from, given_up = column_of_row[taker];
      column_of_row[taker] = column;
      column = given_up;
    }
  }
  free(columns);
  return row == size;
}
