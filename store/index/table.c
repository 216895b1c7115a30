#include "store/index/table.h"

#include <stdlib.h>
#include <sys/mman.h>

// With a table of 2 MB on a page of its own, a probe costs one cache miss and no walk of the page tables.
static void *new_huge_page(void) {
  size_t size = TABLE_MOST_BYTES;
  uint8_t *area = mmap(NULL, 2 * size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (area == MAP_FAILED) memory_exhausted();
  // The highest aligned place, so that it adjoins the one before and the kernel keeps a single mapping for both.
  size_t before = size - (uintptr_t)area % size;
  munmap(area, before);
  if (before < size) munmap(area + before + size, size - before);
  madvise(area + before, size, MADV_HUGEPAGE);
  return area + before;
}

// Three quarters keeps probes short, and a table that has just split within 54 bytes an entry.
static uint32_t most_entries(uint32_t capacity) { return capacity / 4 * 3; }

EntryTable table_new(size_t bytes, unsigned depth) {
  uint32_t capacity = (uint32_t)(bytes / sizeof(Entry));
  Entry *slots = bytes == TABLE_MOST_BYTES ? new_huge_page() : memory_new(bytes, 1);
  return (EntryTable){slots, capacity, most_entries(capacity), depth, (uint32_t)bytes};
}

void table_free(EntryTable *table) {
  if (table->bytes == TABLE_MOST_BYTES)
    munmap(table->slots, table->bytes);
  else
    free(table->slots);
}

size_t table_gather(EntryTable *table, const Levels *levels) {
  size_t count = 0;
  for (size_t i = 0; i < table->capacity; i++) {
    Entry entry = table->slots[i];
    table->slots[count] = entry;
    count += tag_is_live(levels, entry.tag);
  }
  return count;
}

// By insertion, since an entry is seldom more than a few places from where it belongs.
void table_sort(EntryTable *table, size_t count) {
  Entry *entries = table->slots;
  for (size_t i = 1; i < count; i++) {
    Entry entry = entries[i];
    size_t place = i;
    for (; place > 0 && entries[place - 1].high > entry.high; place--) entries[place] = entries[place - 1];
    entries[place] = entry;
  }
}

void table_spread(EntryTable *table, size_t count) {
  Entry *entries = memcpy(memory_resize(NULL, count + 1, sizeof(Entry)), table->slots, count * sizeof(Entry));
  memset(table->slots, 0, table->bytes);
  table->room = most_entries(table->capacity);
  for (size_t i = 0; i < count; i++) table_insert(table, entries[i]);
  free(entries);
}
