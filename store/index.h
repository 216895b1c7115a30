// The certificate index that `dist` probes: a set of certificates, built as a stack of levels, one for each element.
//
// It is a table in memory while that fits its budget, and spills into sorted runs in the store's directory beyond it.
// Either way it is a cache of the certificates that the store keeps with the graphs, so nothing is lost with it.
//
// Each certificate belongs to one of the index's shelves, so threads can add one batch together, a shelf each, and get
// what one thread would.
#pragma once

#include "store/store.h"

#include <stdatomic.h>

typedef struct Index Index;

// The bytes of memory that all the indexes of a store share, with the store's waiting writes. It must outlive them.
typedef struct {
  uint64_t limit;
  _Atomic uint64_t used;
} IndexBudget;

// Empty, with no levels. Cheap: an index starts small.
Index *index_new(Store *store, IndexBudget *budget, unsigned shelves);
void index_destroy(Index *index);
unsigned index_shelves(const Index *index);

// Opens a new top level.
void index_push(Index *index);
// Forgets the levels above the lowest `levels`, and what they added. The cost does not grow with their size.
void index_truncate(Index *index, size_t levels);

// Says when a certificate was offered to a numbering index. Later offers have greater ordinals; none has 0.
typedef uint32_t Ordinal;

// An index with one level, which is open and is never truncated. It numbers the different certificates from 0, in the
// order in which they first come. It takes fewer than 2^32 offers.
Index *index_new_numbering(Store *store, IndexBudget *budget, unsigned shelves);
// The number of the certificate that first came with this ordinal. From any thread at any time, once its batch ended.
uint32_t index_number(const Index *index, Ordinal first);

// Certificates to add, in order.
typedef struct {
  Slice certificates; // packed Hash values, not aligned
  uint8_t *fresh;     // zeroed by the caller; gets the bit of each that was not yet in the index
  Ordinal *firsts;    // gets for each the ordinal with which it first came. Only for a numbering index, and optional
} Lot;

// Adds a batch of lots to the top level: index_begin, then index_add_shelf for each shelf, then index_end. The lots
// stay borrowed until the end. After a failure the index can only be destroyed.
bool index_begin(Index *index, const Lot *lots, size_t count, Error *error);
// From any thread. Nothing but other shelves of the index may be in use meanwhile; the store may.
void index_add_shelf(Index *index, unsigned shelf);
bool index_end(Index *index, Error *error);
