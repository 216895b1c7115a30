#include "coordinator/eval/lineage.h"

#include "proto/base/limits.h"
#include "proto/rule/codec.h"

#include <inttypes.h>
#include <stdlib.h>

enum { WORK_PER_TICK = 4096 };

typedef struct LineageLink {
  GraphId id, parent;
  CallId call;
  uint32_t place; // among the ancestors; NO_ITEM until it is added
} Link;

bool lineage_tick(Lineage *l, Error *error) {
  return ++l->work % WORK_PER_TICK || pace_tick(context_pace(l->context), error);
}

static bool read_block(Lineage *l, GraphId id, Error *error) {
  GraphId parents[BLOCK_MAX_GRAPHS];
  CallId calls[BLOCK_MAX_GRAPHS];
  Block block;
  BlockHeader header;
  if (!store_find_block(context_store(l->context), id, &block, error)) return false;
  bool sound = block_header(block.bytes, &header) && block_parents(block.bytes, parents, calls);
  // A parent comes before its child, which is also what keeps a walk from going round in a circle.
  for (uint32_t i = 0; sound && i < header.count; i++) sound = parents[i] < block.first + i;
  if (!sound || id - block.first >= header.count)
    return FAIL(error, STATUS_UNAVAILABLE, "the store is damaged: the block of graph %" PRIu64 " cannot be read", id);
  for (uint32_t i = 0; i < header.count; i++) {
    vector_push(&l->links, (Link){block.first + i, parents[i], calls[i], NO_ITEM});
    *id_map_insert(&l->link_of, block.first + i) = l->links.count - 1;
  }
  return pace_tick(context_pace(l->context), error);
}

static bool find_link(Lineage *l, GraphId id, uint64_t *link, Error *error) {
  if (!id_map_find(&l->link_of, id) && !read_block(l, id, error)) return false;
  *link = *id_map_insert(&l->link_of, id);
  return lineage_tick(l, error);
}

bool lineage_add(Lineage *l, GraphId id, uint32_t *place, Error *error) {
  *place = NO_ITEM;
  l->path.count = 0;
  for (uint64_t link; id && *place == NO_ITEM; id = l->links.items[link].parent) {
    if (!find_link(l, id, &link, error)) return false;
    *place = l->links.items[link].place;
    if (*place == NO_ITEM) vector_push(&l->path, link);
  }
  // Each ancestor becomes a node and an edge.
  if (l->ancestors.count + l->path.count > LIMIT_GRAPH_ITEMS / 2)
    return FAIL(error, STATUS_FAILED, "this history has more than the limit of %d graphs", LIMIT_GRAPH_ITEMS / 2);
  while (l->path.count) {
    Link *link = &l->links.items[l->path.items[--l->path.count]];
    uint32_t depth = *place == NO_ITEM ? 0 : l->ancestors.items[*place].depth + 1;
    vector_push(&l->ancestors, (Ancestor){link->id, *place, depth, link->call});
    *place = link->place = (uint32_t)l->ancestors.count - 1;
  }
  return true;
}

bool lineage_add_all(Lineage *l, const Element *element, Error *error) {
  uint32_t place;
  for (size_t i = 0; i < element->spans.count; i++)
    for (uint64_t member = 0; member < element->spans.items[i].count; member++)
      if (!lineage_add(l, element->spans.items[i].first + member, &place, error)) return false;
  return true;
}

static bool read_rule_name(Lineage *l, CallId id, Error *error) {
  Buffer encoded = {0};
  Arena arena = {0};
  Call call;
  bool found,
      ok = store_get(context_store(l->context), (RecordKey){TABLE_CALLS, .number = id}, &encoded, &found, error) &&
           ((found && call_decode(buffer_slice(&encoded), &arena, &call)) ||
            FAIL(error, STATUS_UNAVAILABLE, "the store is damaged: the rule of a derivation cannot be read"));
  if (ok) {
    *id_map_insert(&l->name_of, id) = l->names.count;
    vector_push(&l->names, arena_string(&l->arena, call.definition->name));
  }
  arena_free(&arena);
  buffer_free(&encoded);
  return ok;
}

bool lineage_rule(Lineage *l, const Ancestor *ancestor, const char **name, Error *error) {
  if (!id_map_find(&l->name_of, ancestor->call) && !read_rule_name(l, ancestor->call, error)) return false;
  uint64_t index = *id_map_insert(&l->name_of, ancestor->call);
  *name = l->names.items[index];
  return true;
}

void lineage_free(Lineage *l) {
  free(l->ancestors.items);
  free(l->links.items);
  id_map_free(&l->link_of);
  free(l->path.items);
  id_map_free(&l->name_of);
  free(l->names.items);
  arena_free(&l->arena);
}
