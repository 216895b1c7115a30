// The grapes that a routine makes of one member. Their members are the sprouts of a tree.
#pragma once

#include "worker/expression/runtime.h"
#include "worker/routine/tree.h"
#include "worker/shard/sightings.h"

// A grape, by its place. The first has the root alone.
typedef uint32_t VineId;
#define FIRST_VINE ((VineId)0)
#define NO_VINE UINT32_MAX

typedef struct {
  VineId earlier;
  uint32_t length;
  uint32_t first, count; // its last element, among the garden's members
  uint64_t serial;       // unlike its place, never used twice
} Vine;

// All zeros but for the first two fields is ready for garden_start.
typedef struct {
  Runtime *runtime;
  Certifier *certifier;

  Tree tree;
  VECTOR(Vine) vines;
  VECTOR(SproutId) members;
  VECTOR(SproutId) gathered; // a stack of the elements that are being made
  uint64_t serials;

  // What `dist` has seen: classes of isomorphic graphs, and for each the latest grape whose last element brought it in.
  Sightings classes;
  VECTOR(Vine) bringers;
  VECTOR(uint64_t) scope; // the serials of the grapes that it looks back over, by length
} Garden;

void garden_free(Garden *garden);
// Leaves just the first grape, of the host's graph. With `has_past`, that counts as the end of a longer one.
void garden_start(Garden *garden, Host *host, GraphId id, bool has_past);
static inline size_t garden_bytes(const Garden *garden) {
  return tree_bytes(&garden->tree) + garden->vines.count * sizeof(Vine) + garden->members.count * sizeof(SproutId);
}

static inline Vine garden_vine(const Garden *garden, VineId grape) { return garden->vines.items[grape]; }
static inline SproutId garden_member(const Garden *garden, Vine grape, uint32_t place) {
  return garden->members.items[grape.first + place];
}
// The indexed host, at this sprout.
static inline const Host *garden_visit(Garden *garden, SproutId sprout) {
  tree_go(&garden->tree, sprout);
  host_index(garden->tree.host);
  return garden->tree.host;
}

static inline void garden_gather(Garden *garden, SproutId sprout) { vector_push(&garden->gathered, sprout); }
void garden_gather_last(Garden *garden, VineId grape);
// Takes what was gathered from `height` up off the stack, and appends it to a grape, which may be NO_VINE. Each sprout
// stands in it once, where it first did.
VineId garden_append(Garden *garden, VineId earlier, size_t height);
// The same for some of the last element's members, in place of it. If they are all, it is the same grape.
VineId garden_narrow(Garden *garden, VineId grape, size_t height);
// The grape with its last element alone.
VineId garden_cut(Garden *garden, VineId grape);
VineId garden_alone(Garden *garden, SproutId sprout);
bool garden_equal(const Garden *garden, VineId a, VineId b);

// False if stopped.
bool garden_certify(Garden *garden, SproutId sprout, Hash *certificate);
// Drops the members of the last element that are isomorphic to an earlier one of the grape. False if stopped, or
// if the garden has met too many different graphs.
bool garden_distinct(Garden *garden, VineId *grape);
