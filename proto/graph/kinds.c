#include "proto/graph/kinds.h"

#include <stdlib.h>

Kinds *kinds_new(void) {
  Kinds *kinds = memory_new(1, sizeof *kinds);
  vector_push(&kinds->symbols, NULL); // NO_LABEL
  return kinds;
}

void kinds_destroy(Kinds *kinds) {
  if (!kinds) return;
  free(kinds->kinds.items);
  free(kinds->symbols.items);
  free(kinds->sorted.items);
  id_map_free(&kinds->kind_ids);
  id_map_free(&kinds->symbol_ids);
  arena_free(&kinds->arena);
  buffer_free(&kinds->encoding);
  free(kinds);
}

size_t kinds_memory(const Kinds *kinds) {
  return kinds->arena.total + kinds->kinds.capacity * sizeof(Kind) + kinds->symbols.capacity * sizeof(char *) +
         (kinds->kind_ids.capacity + kinds->symbol_ids.capacity) * sizeof(struct IdMapSlot);
}

// Both maps are keyed by an odd hash. Content whose hash is taken by other content moves on to the next odd key.

Symbol kinds_symbol(Kinds *kinds, const char *text) {
  if (!text) return NO_LABEL;
  for (uint64_t key = hash64(slice_of_string(text)) | 1;; key += 2) {
    uint64_t *symbol = id_map_insert(&kinds->symbol_ids, key);
    if (*symbol == 0) {
      *symbol = kinds->symbols.count;
      vector_push(&kinds->symbols, arena_string(&kinds->arena, text));
    } else if (strcmp(kinds->symbols.items[*symbol], text) != 0) {
      continue;
    }
    return (Symbol)*symbol;
  }
}

// Finds the kind, or else the key that is free for it.
static bool find_kind(const Kinds *kinds, Slice encoded, KindId *id, uint64_t *key) {
  for (*key = hash64(encoded) | 1;; *key += 2) {
    const uint64_t *found = id_map_find(&kinds->kind_ids, *key);
    if (!found) return false;
    *id = (KindId)*found;
    if (slice_equal(kinds->kinds.items[*id].encoded, encoded)) return true;
  }
}

typedef struct {
  const Kinds *kinds;
  const Attribute *attributes;
} Sorting;

// Sorts places in the given array, which they hold in `key`, so that equal keys stay in their order.
static int compare_places(const void *left, const void *right, void *context) {
  const Sorting *sorting = context;
  uint32_t a = ((const Attribute *)left)->key, b = ((const Attribute *)right)->key;
  int order = strcmp(kinds_text(sorting->kinds, sorting->attributes[a].key),
                     kinds_text(sorting->kinds, sorting->attributes[b].key));
  return order ? order : (a > b) - (a < b);
}

static void sort_attributes(Kinds *kinds, const Attribute *attributes, size_t count) {
  vector_reserve(&kinds->sorted, count);
  Attribute *sorted = kinds->sorted.items;
  for (size_t i = 0; i < count; i++) sorted[i].key = (uint32_t)i;
  if (count > 1) qsort_r(sorted, count, sizeof *sorted, compare_places, &(Sorting){kinds, attributes});
  kinds->sorted.count = 0;
  for (size_t i = 0; i < count; i++) {
    Attribute attribute = attributes[sorted[i].key];
    bool overruled = i + 1 < count && attributes[sorted[i + 1].key].key == attribute.key;
    if (!overruled && attribute.value.type != VALUE_NULL) sorted[kinds->sorted.count++] = attribute;
  }
}

KindId kinds_intern(Kinds *kinds, Symbol label, const Attribute *attributes, size_t count) {
  sort_attributes(kinds, attributes, count);
  count = kinds->sorted.count;
  Buffer *encoding = &kinds->encoding;
  encoding->size = 0;
  buffer_optional(encoding, kinds_text(kinds, label));
  buffer_varint(encoding, count);
  for (size_t i = 0; i < count; i++) {
    buffer_sized(encoding, slice_of_string(kinds_text(kinds, kinds->sorted.items[i].key)));
    value_encode(encoding, kinds->sorted.items[i].value);
  }

  KindId id;
  uint64_t key;
  if (find_kind(kinds, buffer_slice(encoding), &id, &key)) return id;
  Attribute *kept = arena_copy(&kinds->arena, kinds->sorted.items, count, sizeof *kept);
  for (size_t i = 0; i < count; i++)
    if (kept[i].value.type == VALUE_STRING)
      kept[i].value.string = kinds_text(kinds, kinds_symbol(kinds, kept[i].value.string));
  Slice encoded = slice_copy(&kinds->arena, buffer_slice(encoding));
  id = (KindId)kinds->kinds.count;
  vector_push(&kinds->kinds, (Kind){hash128(encoded), label, (uint32_t)count, kept, encoded});
  *id_map_insert(&kinds->kind_ids, key) = id;
  return id;
}

bool kinds_decode(Kinds *kinds, Slice encoded, KindId *id) {
  uint64_t key;
  if (find_kind(kinds, encoded, id, &key)) return true;
  Arena arena = {0};
  Cursor in = cursor_over(encoded);
  Symbol label = kinds_symbol(kinds, cursor_optional(&in, &arena));
  uint32_t count = cursor_count(&in);
  Attribute *attributes = arena_new(&arena, count, sizeof *attributes);
  for (uint32_t i = 0; i < count && !in.failed; i++) {
    attributes[i].key = kinds_symbol(kinds, cursor_string(&in, &arena));
    attributes[i].value = value_decode(&in, &arena);
  }
  bool sound = cursor_finished(&in);
  if (sound) *id = kinds_intern(kinds, label, attributes, count);
  arena_free(&arena);
  return sound && slice_equal(kinds_get(kinds, *id)->encoded, encoded);
}
