// words of a patch = node_count edge_count node_writes edge_writes write...     A change's bindings stand before it.
#include "worker/routine/tree.h"

#include <stdlib.h>

enum {
  HEAD_WORDS = 4,
  NODE_WORDS = sizeof(NodeWrite) / sizeof(uint32_t),
  EDGE_WORDS = sizeof(EdgeWrite) / sizeof(uint32_t),
};

void tree_free(Tree *tree) {
  free(tree->sprouts.items);
  free(tree->words.items);
  free(tree->path.items);
  patch_free(&tree->inverse);
  *tree = (Tree){0};
}

void tree_start(Tree *tree, Host *host, GraphId id) {
  tree->host = host;
  tree->at = ROOT;
  tree->sprouts.count = tree->words.count = 0;
  vector_push(&tree->sprouts, (Sprout){.kept = true, .id = id});
}

static inline void add_words(Tree *tree, const void *words, size_t count) {
  vector_reserve(&tree->words, tree->words.count + count);
  if (count) memcpy(tree->words.items + tree->words.count, words, count * sizeof(uint32_t));
  tree->words.count += count;
}

static size_t add_patch(Tree *tree, const Patch *patch) {
  size_t place = tree->words.count;
  uint32_t head[] = {patch->node_count, patch->edge_count, (uint32_t)patch->nodes.count, (uint32_t)patch->edges.count};
  add_words(tree, head, HEAD_WORDS);
  add_words(tree, patch->nodes.items, patch->nodes.count * NODE_WORDS);
  add_words(tree, patch->edges.items, patch->edges.count * EDGE_WORDS);
  return place;
}

static inline Patch patch_at(const Tree *tree, size_t place) {
  uint32_t *head = tree->words.items + place;
  NodeWrite *nodes = (NodeWrite *)(head + HEAD_WORDS);
  return (Patch){head[0], head[1], {nodes, head[2], 0}, {(EdgeWrite *)(nodes + head[2]), head[3], 0}};
}

SproutId tree_add(Tree *tree, SproutId parent, const Patch *change, const Derivation *derivation) {
  add_words(tree, derivation->bindings, derivation->binding_count);
  Sprout sprout = {parent, tree->sprouts.items[parent].depth + 1, derivation->binding_count, .call = derivation->call,
                   .change = add_patch(tree, change)};
  vector_push(&tree->sprouts, sprout);
  return (SproutId)tree->sprouts.count - 1;
}

void tree_truncate(Tree *tree, SproutId count) {
  if (count >= tree->sprouts.count) return;
  tree->words.count = tree->sprouts.items[count].change - tree->sprouts.items[count].binding_count;
  tree->sprouts.count = count;
}

Patch tree_change(const Tree *tree, SproutId sprout) { return patch_at(tree, tree->sprouts.items[sprout].change); }

Derivation tree_derivation(const Tree *tree, SproutId sprout) {
  const Sprout *made = &tree->sprouts.items[sprout];
  return (Derivation){tree->sprouts.items[made->parent].id, made->call, made->binding_count,
                      tree->words.items + made->change - made->binding_count};
}

// A bare move changes the graph behind the back of its index, so it must be taken back before that is used.
static inline void move(Tree *tree, size_t place, bool bare) {
  Patch patch = patch_at(tree, place);
  if (bare) {
    patch_apply(&patch, &tree->host->graph);
    return;
  }
  if (tree->follower) certifier_follow(tree->follower, &patch);
  host_apply(tree->host, &patch);
}

// Lists the way down to `to`, last first, from the ancestor that it shares with the host's graph, and returns that.
static SproutId find_way(Tree *tree, SproutId to) {
  const Sprout *sprouts = tree->sprouts.items;
  SproutId from = tree->at;
  tree->path.count = 0;
  while (from != to) {
    if (from > to) {
      from = sprouts[from].parent;
    } else {
      vector_push(&tree->path, to);
      to = sprouts[to].parent;
    }
  }
  return from;
}

static void walk(Tree *tree, SproutId to, bool bare) {
  Sprout *sprouts = tree->sprouts.items;
  SproutId fork = find_way(tree, to);
  size_t moves = sprouts[tree->at].depth - sprouts[fork].depth + tree->path.count;
  if (!bare && moves > ITEMS_A_MOVE + graph_items(&tree->host->graph) / ITEMS_A_MOVE) {
    host_drop_index(tree->host);
    tree->follower = NULL;
  }
  for (; tree->at != fork; tree->at = sprouts[tree->at].parent) move(tree, sprouts[tree->at].undo, bare);
  while (tree->path.count) {
    Sprout *next = &sprouts[tree->at = tree->path.items[--tree->path.count]];
    if (!next->undo) {
      Patch change = patch_at(tree, next->change);
      patch_invert(&change, &tree->host->graph, &tree->inverse);
      next->undo = add_patch(tree, &tree->inverse);
    }
    move(tree, next->change, bare);
  }
}

void tree_go(Tree *tree, SproutId sprout) {
  if (sprout != tree->at) walk(tree, sprout, false);
}

void tree_keep(Tree *tree, SproutId sprout) {
  for (Sprout *sprouts = tree->sprouts.items; !sprouts[sprout].kept; sprout = sprouts[sprout].parent)
    sprouts[sprout].kept = true;
}

void tree_write(Tree *tree, SproutWriter write, void *context) {
  SproutId indexed = tree->at;
  for (SproutId id = ROOT + 1; id < tree->sprouts.count; id++) {
    Sprout *sprout = &tree->sprouts.items[id];
    if (!sprout->kept) continue;
    if (tree->at != sprout->parent) walk(tree, sprout->parent, true);
    Patch change = tree_change(tree, id);
    Derivation derivation = tree_derivation(tree, id);
    sprout->id = write(context, &tree->host->graph, &change, &derivation);
  }
  if (tree->at != indexed) walk(tree, indexed, true);
}
