// The linear assignment problem, by shortest augmenting paths in O(size^3).
#pragma once

#include "proto/base/memory.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

// Gives each row of a square matrix a column of its own, at the least total cost. False if stopped.
bool assign_columns(const uint32_t *costs, uint32_t size, uint32_t *column_of_row, const atomic_bool *stop);
