// For a numbering index: a bit for each ordinal, set if its offer was fresh, and how many are set before it.
//
// Nothing moves as it grows, so other threads may read what was appended earlier.
#pragma once

#include "store/index.h"

typedef struct Ranks Ranks;

enum { RANK_WORD_BITS = 32 };

Ranks *ranks_new(IndexBudget *budget);
void ranks_destroy(Ranks *ranks); // NULL is fine

// The first ordinal of the next lot.
Ordinal ranks_end(const Ranks *ranks);
// The ordinals that a lot of this size uses up.
static inline uint64_t ranks_room(uint64_t size) {
  return (size + RANK_WORD_BITS - 1) / RANK_WORD_BITS * RANK_WORD_BITS;
}
void ranks_append(Ranks *ranks, const uint8_t *fresh, size_t size);
uint32_t ranks_before(const Ranks *ranks, Ordinal ordinal);
