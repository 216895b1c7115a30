// An open-addressing table for the entries whose `high` starts with certain bits. An entry's home rises with the rest
// of its `high`, so rehashing goes through memory in order, and the table is always nearly sorted.
#pragma once

#include "store/index/levels.h"

enum {
  TABLE_MOST_BYTES = 2 << 20, // a huge page
  TABLE_LEAST_BYTES = 2 << 10,
};

typedef struct {
  Entry *slots;
  uint32_t capacity;
  uint32_t room;  // for more entries, before it is too full
  uint32_t depth; // leading bits that its entries share
  uint32_t bytes;
} EntryTable;

EntryTable table_new(size_t bytes, unsigned depth);
void table_free(EntryTable *table);

static inline Entry *table_home(const EntryTable *table, uint64_t high) {
  return table->slots + ((high << table->depth >> 32) * table->capacity >> 32);
}

// The slot that holds the certificate, live or dead, or else the empty one where it belongs.
static inline Entry *table_slot(const EntryTable *table, Entry wanted) {
  Entry *slot = table_home(table, wanted.high), *end = table->slots + table->capacity;
  while (slot->tag && (slot->high != wanted.high || slot->low != wanted.low))
    if (++slot == end) slot = table->slots;
  return slot;
}

// Moves the live entries to the front of the slots, and returns their number. Until table_spread it is no table.
size_t table_gather(EntryTable *table, const Levels *levels);
// Sorts what table_gather left.
void table_sort(EntryTable *table, size_t count);
// Makes it a table again, of the first `count` entries.
void table_spread(EntryTable *table, size_t count);
// Adds an entry that is not there. There must be room.
static inline void table_insert(EntryTable *table, Entry entry) {
  *table_slot(table, entry) = entry;
  table->room--;
}
