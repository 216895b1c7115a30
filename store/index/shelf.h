// A shelf: the certificates of an index that one thread adds at a time.
#pragma once

#include "store/index.h"
#include "store/index/levels.h"

typedef struct Shelf Shelf;

// What the shelves of an index may take.
typedef struct {
  IndexBudget *budget;
  uint64_t reserved;     // of the budget, for the store's waiting writes
  const char *directory; // to spill into
} Allowance;

// An entry to add, and its bit in the verdict.
typedef struct {
  Entry entry;
  uint32_t place;
} Probe;

// Both arguments must outlive it.
Shelf *shelf_new(const Allowance *allowance, const Levels *levels);
void shelf_destroy(Shelf *shelf); // NULL is fine
uint64_t shelf_spilled_bytes(const Shelf *shelf);

// What is found out about each probe, at its place.
typedef struct {
  uint8_t *fresh; // its bit is set if it was not there
  Tag *tags;      // unless this is NULL, the tag that the shelf has for it
} Replies;

// Adds the entries in order. The probes are overwritten. Gives 0, or the errno value with which spilling failed.
int shelf_add(Shelf *shelf, Probe *probes, size_t count, Replies replies);
