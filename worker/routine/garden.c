#include "worker/routine/garden.h"

#include <stdlib.h>

void garden_free(Garden *garden) {
  tree_free(&garden->tree);
  free(garden->vines.items);
  free(garden->members.items);
  free(garden->gathered.items);
  sightings_free(&garden->classes);
  free(garden->bringers.items);
  free(garden->scope.items);
  *garden = (Garden){garden->runtime, .certifier = garden->certifier};
}

void garden_start(Garden *garden, Host *host, GraphId id, bool has_past) {
  tree_start(&garden->tree, host, id);
  garden->vines.count = garden->members.count = garden->gathered.count = garden->bringers.count = 0;
  garden_alone(garden, ROOT);
  garden->vines.items[FIRST_VINE].length += has_past;
}

static VineId add_vine(Garden *garden, VineId earlier, uint32_t first, uint32_t count) {
  uint32_t length = earlier == NO_VINE ? 1 : garden->vines.items[earlier].length + 1;
  vector_push(&garden->vines, (Vine){earlier, length, first, count, ++garden->serials});
  return (VineId)garden->vines.count - 1;
}

void garden_gather_last(Garden *garden, VineId grape) {
  Vine vine = garden_vine(garden, grape);
  for (uint32_t i = 0; i < vine.count; i++) garden_gather(garden, garden_member(garden, vine, i));
}

VineId garden_append(Garden *garden, VineId earlier, size_t height) {
  uint32_t first = (uint32_t)garden->members.count;
  uint64_t stamp = garden->serials + 1;
  for (size_t i = height; i < garden->gathered.count; i++) {
    Sprout *sprout = &garden->tree.sprouts.items[garden->gathered.items[i]];
    if (sprout->stamp != stamp) vector_push(&garden->members, garden->gathered.items[i]);
    sprout->stamp = stamp;
  }
  garden->gathered.count = height;
  return add_vine(garden, earlier, first, (uint32_t)garden->members.count - first);
}

VineId garden_narrow(Garden *garden, VineId grape, size_t height) {
  Vine vine = garden_vine(garden, grape);
  if (garden->gathered.count - height < vine.count) return garden_append(garden, vine.earlier, height);
  garden->gathered.count = height;
  return grape;
}

VineId garden_cut(Garden *garden, VineId grape) {
  Vine vine = garden_vine(garden, grape);
  return vine.length == 1 ? grape : add_vine(garden, NO_VINE, vine.first, vine.count);
}

VineId garden_alone(Garden *garden, SproutId sprout) {
  vector_push(&garden->members, sprout);
  return add_vine(garden, NO_VINE, (uint32_t)garden->members.count - 1, 1);
}

bool garden_equal(const Garden *garden, VineId a, VineId b) {
  const Vine *vines = garden->vines.items;
  const SproutId *members = garden->members.items;
  for (; a != b; a = vines[a].earlier, b = vines[b].earlier)
    if (a == NO_VINE || b == NO_VINE || vines[a].length != vines[b].length || vines[a].count != vines[b].count ||
        memcmp(members + vines[a].first, members + vines[b].first, vines[a].count * sizeof *members) != 0)
      return false;
  return true;
}

bool garden_certify(Garden *garden, SproutId sprout, Hash *certificate) {
  Tree *tree = &garden->tree;
  const Graph *graph = &tree->host->graph;
  tree_go(tree, tree->sprouts.items[sprout].parent);
  if (!tree->follower) certifier_set_parent(tree->follower = garden->certifier, graph, garden->runtime->kinds);
  Patch change =
      sprout == ROOT ? (Patch){graph->node_count, .edge_count = graph->edge_count} : tree_change(tree, sprout);
  if (certify_successor(garden->certifier, &change, certificate) != SUCCESSOR_STOPPED) return true;
  tree->follower = NULL;
  return runtime_halt(garden->runtime);
}

// NULL if stopped, or if there are too many classes.
static Vine *bringer_of(Garden *garden, SproutId sprout) {
  uint32_t *number = &garden->tree.sprouts.items[sprout].class_number;
  Hash certificate;
  if (!*number) {
    if (garden->bringers.count == MOST_SIGHTINGS || !garden_certify(garden, sprout, &certificate)) return NULL;
    if (!garden->bringers.count) sightings_start(&garden->classes);
    *number = (uint32_t)sightings_add(&garden->classes, certificate) + 1;
    if (*number > garden->bringers.count) vector_push(&garden->bringers, (Vine){0});
  }
  return &garden->bringers.items[*number - 1];
}

static bool in_scope(const Garden *garden, Vine vine) {
  return vine.length && vine.length <= garden->scope.count && garden->scope.items[vine.length - 1] == vine.serial;
}

// Puts a grape's last element on the scope, and gathers the members whose class it brings in.
static bool enter(Garden *garden, Vine vine) {
  vector_push(&garden->scope, vine.serial = ++garden->serials);
  for (uint32_t i = 0; i < vine.count; i++) {
    Vine *bringer = bringer_of(garden, garden_member(garden, vine, i));
    if (!bringer) return false;
    if (in_scope(garden, *bringer)) continue;
    *bringer = vine;
    garden_gather(garden, garden_member(garden, vine, i));
  }
  return true;
}

// As in the coordinator's scopes, only the end by which the grape differs from the last one is looked at. A grape that
// enters takes the serial of its entry, so that nothing that it brought in an earlier time counts.
bool garden_distinct(Garden *garden, VineId *grape) {
  size_t height = garden->gathered.count;
  VineId shared = *grape;
  do {
    garden_gather(garden, shared);
    shared = garden_vine(garden, shared).earlier;
  } while (shared != NO_VINE && !in_scope(garden, garden_vine(garden, shared)));
  garden->scope.count = shared == NO_VINE ? 0 : garden_vine(garden, shared).length;
  for (size_t left = garden->gathered.count - height; left--;) {
    VineId next = garden->gathered.items[height + left];
    garden->gathered.count = height + left;
    if (!enter(garden, garden_vine(garden, next))) return false;
    garden->vines.items[next].serial = garden->serials;
  }
  *grape = garden_narrow(garden, *grape, height);
  return true;
}
