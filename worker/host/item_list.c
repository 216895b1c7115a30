#include "worker/host/item_list.h"

#include <assert.h>

enum { PAGE_ITEMS = 512 };

static ItemPage *page_for(ItemPages *paged, uint32_t item) {
  ItemPage *page = paged->pages;
  for (uint32_t count = paged->count; count > 1; count -= count / 2)
    if (page[count / 2].floor <= item) page += count / 2;
  return page;
}

static uint32_t pages_after(const ItemPages *paged, const ItemPage *page) {
  return paged->count - 1 - (uint32_t)(page - paged->pages);
}

ItemReader item_reader_from(const ItemList *list, uint32_t least) {
  if (list->count == 0) return (ItemReader){0};
  ItemReader reader = {list->flat, .left = list->count};
  if (list->capacity == ITEMS_PAGED) {
    const ItemPage *page = page_for(list->paged, least);
    reader = (ItemReader){page->items, page->count, pages_after(list->paged, page), page};
  }
  uint32_t skipped = reader.items[0] < least ? items_seek(reader.items, reader.left, least) : 0;
  reader.items += skipped;
  reader.left -= skipped;
  return reader;
}

static ItemPages *new_pages(uint32_t count, Arena *arena) {
  ItemPages *paged = arena_new(arena, 1, sizeof *paged + 2 * sizeof(ItemPage) * count);
  paged->count = count;
  paged->capacity = 2 * count;
  return paged;
}

static ItemPage copy_to_page(const uint32_t *items, uint32_t count, Arena *arena) {
  return (ItemPage){memcpy(arena_new(arena, PAGE_ITEMS, sizeof *items), items, count * sizeof *items), count, items[0]};
}

// Full pages stay where they are.
static void cut_into_pages(ItemList *list, Arena *arena) {
  ItemPages *paged = new_pages((list->count - 1) / PAGE_ITEMS + 1, arena);
  for (uint32_t i = 0; i < paged->count; i++) {
    uint32_t *items = list->flat + (size_t)i * PAGE_ITEMS, left = list->count - i * PAGE_ITEMS;
    paged->pages[i] = left < PAGE_ITEMS ? copy_to_page(items, left, arena) : (ItemPage){items, PAGE_ITEMS, items[0]};
  }
  list->paged = paged;
  list->capacity = ITEMS_PAGED;
}

static void flatten(ItemList *list, Arena *arena) {
  uint32_t capacity = 2 * list->count + 2, *items = arena_new(arena, capacity, sizeof *items), count = 0;
  FOR_EACH_ITEM (item, list) items[count++] = item;
  *list = (ItemList){{items}, count, capacity};
}

// Gives the half that is for the item.
static ItemPage *split(ItemList *list, ItemPage *page, uint32_t item, Arena *arena) {
  ItemPages *old = list->paged;
  if (old->count == old->capacity) {
    list->paged = new_pages(old->count, arena);
    memcpy(list->paged->pages, old->pages, old->count * sizeof *page);
    page = list->paged->pages + (page - old->pages);
  }
  memmove(page + 2, page + 1, pages_after(list->paged, page) * sizeof *page);
  list->paged->count++;
  page->count = PAGE_ITEMS / 2;
  page[1] = copy_to_page(page->items + PAGE_ITEMS / 2, PAGE_ITEMS / 2, arena);
  return page + (item >= page[1].floor);
}

static bool moves_too_much(const ItemList *list, uint32_t item) {
  return list->capacity != ITEMS_PAGED && list->count > PAGE_ITEMS && list->flat[list->count - PAGE_ITEMS - 1] > item;
}

static void put(uint32_t *items, uint32_t count, uint32_t item) {
  uint32_t place = count;
  if (count && items[count - 1] > item) {
    place = items_seek(items, count, item);
    memmove(items + place + 1, items + place, (count - place) * sizeof *items);
  }
  items[place] = item;
}

static void take_out(uint32_t *items, uint32_t count, uint32_t item) {
  if (items[count - 1] == item) return;
  uint32_t place = items_seek(items, count, item);
  assert(place < count && items[place] == item);
  memmove(items + place, items + place + 1, (count - place - 1) * sizeof *items);
}

void item_list_add_slowly(ItemList *list, uint32_t item, Arena *arena) {
  if (moves_too_much(list, item)) cut_into_pages(list, arena);
  if (list->capacity == ITEMS_PAGED) {
    ItemPage *page = page_for(list->paged, item);
    if (page->count == PAGE_ITEMS) page = split(list, page, item, arena);
    put(page->items, page->count++, item);
  } else {
    if (list->count == list->capacity) flatten(list, arena);
    put(list->flat, list->count, item);
  }
  list->count++;
}

void item_list_remove_slowly(ItemList *list, uint32_t item, Arena *arena) {
  if (moves_too_much(list, item)) cut_into_pages(list, arena);
  if (list->capacity != ITEMS_PAGED) {
    take_out(list->flat, list->count--, item);
    return;
  }
  ItemPage *page = page_for(list->paged, item);
  take_out(page->items, page->count--, item);
  if (page->count == 0) {
    memmove(page, page + 1, pages_after(list->paged, page) * sizeof *page);
    list->paged->count--;
  }
  if (--list->count <= FLAT_ITEMS) flatten(list, arena);
}
