#include "coordinator/lang/define/handles.h"

#include "proto/base/limits.h"
#include "proto/graph/graph.h"

#include <stdlib.h>

static uint64_t key_of(const char *name) { return hash64(slice_of_string(name)) | 1; }

uint32_t handles_find(const Handles *h, const char *name) {
  const uint64_t *latest = id_map_find(&h->by_hash, key_of(name));
  // A name is declared again only once it is closed, so the latest is the one.
  for (uint32_t link = latest ? (uint32_t)*latest : 0; link; link = h->infos.items[link - 1].same_hash)
    if (strcmp(h->items.items[link - 1].name, name) == 0) return link - 1;
  return NO_ITEM;
}

uint32_t handles_add(Handles *h, Item item, Position position, HandleState state) {
  HandleInfo info = {position, state, false, 0};
  uint32_t twin = item.name ? handles_find(h, item.name) : NO_ITEM;
  if (twin != NO_ITEM && h->infos.items[twin].state != HANDLE_CLOSED) {
    Position first = h->infos.items[twin].position;
    complain(h->problems, position,
             "the handle `%s` is already declared at line %u, column %u; an item is declared once, and then named "
             "where it is needed",
             item.name, first.line, first.column);
  } else if (item.name) {
    uint64_t *latest = id_map_insert(&h->by_hash, key_of(item.name));
    info.same_hash = (uint32_t)*latest;
    *latest = h->items.count + 1;
  }
  vector_push(&h->items, item);
  vector_push(&h->infos, info);
  return (uint32_t)h->items.count - 1;
}

static void complain_unknown(Handles *h, const char *name, Position position) {
  Guess guess = {.written = name};
  for (size_t i = 0; i < h->items.count && i < LIMIT_PATTERN_ITEMS && !problems_full(h->problems); i++)
    if (h->infos.items[i].state != HANDLE_CLOSED) guess_offer(&guess, h->items.items[i].name);
  complain(h->problems, position, "no node or edge here has the handle `%s`%s", name, guess_hint(&guess));
}

uint32_t handles_use(Handles *h, const char *name, Position position, bool created_too) {
  uint32_t handle = handles_find(h, name);
  if (handle == NO_ITEM)
    complain_unknown(h, name, position);
  else if (h->infos.items[handle].state == HANDLE_CLOSED)
    complain(h->problems, position, "`%s` belongs to a NAC, and cannot be named outside it", name);
  else if (h->infos.items[handle].state == HANDLE_CREATED && !created_too)
    complain(h->problems, position, "`%s` is created by this rule, but values are computed before the change", name);
  else
    return handle;
  return NO_ITEM;
}

bool handles_parameter(Handles *h, const char *name, Position position, uint32_t *index) {
  for (*index = 0; *index < h->parameter_count; ++*index)
    if (strcmp(h->parameters[*index], name) == 0) return true;
  size_t size = strlen(name);
  for (uint32_t i = 0; i < h->parameter_count; i++)
    if (strncmp(h->parameters[i], name, size) == 0 && h->parameters[i][size] == '-') {
      complain(h->problems, position, "there is no parameter `%s`; in an expression, write &`%s`", name,
               h->parameters[i]);
      return false;
    }
  Guess guess = {.written = name};
  guess_offer_all(&guess, h->parameters, h->parameter_count);
  complain(h->problems, position, "there is no parameter `%s`%s", name, guess_hint(&guess));
  return false;
}

void handles_free(Handles *h) {
  free(h->items.items);
  free(h->infos.items);
  id_map_free(&h->by_hash);
}
