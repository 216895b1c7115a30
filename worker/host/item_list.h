// A set of item numbers, kept in rising order.
//
// A list is one array until a change in its middle would move too much of it. It is then cut into pages, so that such
// a change moves part of one page. Lists grow in an arena, and leave their old room there.
#pragma once

#include "proto/graph/graph.h"

// A list of up to so many items is one array.
enum { FLAT_ITEMS = 64 };

typedef struct {
  uint32_t *items;
  uint32_t count; // never 0
  uint32_t floor; // no item in an earlier page is this high, and none in this one is lower, unless it is the first
} ItemPage;

typedef struct {
  uint32_t count, capacity;
  ItemPage pages[];
} ItemPages;

#define ITEMS_PAGED UINT32_MAX

// All zeros is empty.
typedef struct {
  union {
    uint32_t *flat;
    ItemPages *paged; // if `capacity` is ITEMS_PAGED
  };
  uint32_t count, capacity;
} ItemList;

// The place of the first of these rising items that is not below `item`.
static inline uint32_t items_seek(const uint32_t *items, uint32_t count, uint32_t item) {
  uint32_t low = 0, high = count;
  while (low < high) {
    uint32_t middle = low + (high - low) / 2;
    if (items[middle] < item)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

// Reads a list that does not change meanwhile.
typedef struct {
  const uint32_t *items;
  uint32_t left, pages_left; // in this page, and after it
  const ItemPage *page;
} ItemReader;

// Starts at the first item that is not below `least`.
ItemReader item_reader_from(const ItemList *list, uint32_t least);
static inline ItemReader item_reader(const ItemList *list) {
  return list->capacity == ITEMS_PAGED ? item_reader_from(list, 0) : (ItemReader){list->flat, .left = list->count};
}

// NO_ITEM after the last.
static inline uint32_t item_read(ItemReader *reader) {
  if (reader->left == 0) {
    if (reader->pages_left == 0) return NO_ITEM;
    const ItemPage *page = reader->page + 1;
    *reader = (ItemReader){page->items, page->count, reader->pages_left - 1, page};
  }
  reader->left--;
  return *reader->items++;
}

// Declares `item`. The outer loop only holds the reader, so `break` works as usual.
#define FOR_EACH_ITEM(item, list)                                                                                      \
  for (ItemReader item##_place = item_reader(list), *item##_rest = &item##_place; item##_rest; item##_rest = NULL)     \
    for (uint32_t item; ((item) = item_read(item##_rest)) != NO_ITEM;)

// The first item that is not below `least`, or NO_ITEM.
static inline uint32_t item_list_next(const ItemList *list, uint32_t least) {
  ItemReader reader = item_reader_from(list, least);
  return item_read(&reader);
}

// Up to here a loop beats a binary search and memmove.
enum { FEW_ITEMS = 16 };
void item_list_add_slowly(ItemList *list, uint32_t item, Arena *arena);
void item_list_remove_slowly(ItemList *list, uint32_t item, Arena *arena);

// The item is not in the list.
static inline void item_list_add(ItemList *list, uint32_t item, Arena *arena) {
  if (list->count > FEW_ITEMS || list->count == list->capacity) {
    item_list_add_slowly(list, item, arena);
    return;
  }
  uint32_t *items = list->flat, place = list->count++;
  for (; place > 0 && items[place - 1] > item; place--) items[place] = items[place - 1];
  items[place] = item;
}

// The item is in the list.
static inline void item_list_remove(ItemList *list, uint32_t item, Arena *arena) {
  if (list->count > FEW_ITEMS) {
    item_list_remove_slowly(list, item, arena);
    return;
  }
  uint32_t *items = list->flat, place = --list->count;
  for (uint32_t carried = items[place]; carried != item;) {
    uint32_t next = items[--place];
    items[place] = carried;
    carried = next;
  }
}
