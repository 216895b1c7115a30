// The graphs that have come from one member, as a tree of patches. One host goes from any of them to any other by
// undoing and applying those, so a graph costs its change, however large it is.
#pragma once

#include "proto/graph/block.h"
#include "worker/certify/certifier.h"
#include "worker/host/host.h"

// A graph of a tree, by its place. A parent comes before its children.
typedef uint32_t SproutId;
enum { ROOT = 0 };

// Indexing so many items costs about as much as taking the index along one patch.
enum { ITEMS_A_MOVE = 8 };

typedef struct {
  SproutId parent;
  uint32_t depth, binding_count;
  bool kept;
  CallId call;
  size_t change, undo; // places among the tree's words; `undo` is 0 until the host has been here
  GraphId id;          // of the root, and of a sprout that has been written
  // For the tree's owner; 0 in a new sprout.
  uint64_t stamp;
  uint32_t class_number;
} Sprout;

// All zeros is ready for tree_start.
typedef struct {
  Host *host;
  Certifier *follower; // one whose parent is the host's graph, or NULL. The tree drops it rather than go far with it
  SproutId at;
  VECTOR(Sprout) sprouts;
  VECTOR(uint32_t) words;
  VECTOR(SproutId) path;
  Patch inverse;
} Tree;

void tree_free(Tree *tree);
// Makes the host's graph the root of a tree with nothing else.
void tree_start(Tree *tree, Host *host, GraphId id);
static inline size_t tree_bytes(const Tree *tree) {
  return tree->sprouts.count * sizeof(Sprout) + tree->words.count * sizeof(uint32_t);
}

// Copies the change and the bindings. The derivation's own `parent` is ignored.
SproutId tree_add(Tree *tree, SproutId parent, const Patch *change, const Derivation *derivation);
// Forgets the sprouts from `count` on. The host must be at an earlier one, and must have visited no other of those
// since the first of them was added.
void tree_truncate(Tree *tree, SproutId count);
// What both give is borrowed until the tree next changes. The derivation's parent is its `id`.
Patch tree_change(const Tree *tree, SproutId sprout);
Derivation tree_derivation(const Tree *tree, SproutId sprout);

// Takes the host there. It may be left without its index.
void tree_go(Tree *tree, SproutId sprout);

// Marks a sprout and its ancestors.
void tree_keep(Tree *tree, SproutId sprout);
// Visits the marked sprouts but the root, in order, each with the graph of its parent. The visitor gives it its id.
typedef GraphId (*SproutWriter)(void *context, const Graph *parent, const Patch *change, const Derivation *derivation);
void tree_write(Tree *tree, SproutWriter write, void *context);
