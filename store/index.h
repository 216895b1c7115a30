// The certificate index that `dist` probes: a set of certificates, built as a stack of levels, one for each element.
//
// It is a table in memory while that fits its budget, and spills into sorted runs in the store's directory beyond it.
// Either way it is a cache of the certificates that the store keeps with the graphs, so nothing is lost with it.
#pragma once

#include "store/store.h"

typedef struct Index Index;

// The bytes of memory that all the indexes of a store share, with the store's waiting writes. It must outlive them.
typedef struct {
  uint64_t limit;
  uint64_t used;
} IndexBudget;

// Empty, with no levels. Cheap: an index starts small.
Index *index_new(Store *store, IndexBudget *budget);
void index_destroy(Index *index);

// Opens a new top level.
void index_push(Index *index);
// Forgets the levels above the lowest `levels`, and what they added. The cost does not grow with their size.
void index_truncate(Index *index, size_t levels);

// Adds certificates (packed Hash values, not aligned) to the top level, in order. In `fresh`, which is zeroed and may
// be NULL, sets the bit of each that was not yet in the index. After a failure the index can only be destroyed.
bool index_add(Index *index, Slice certificates, uint8_t *fresh, Error *error);
