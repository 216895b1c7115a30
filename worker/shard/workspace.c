#include "worker/shard/workspace.h"

#include <stdlib.h>

enum { TABLE_BYTES = 16 << 20, TABLE_BYTES_AN_ITEM = 48, SCRATCH_ENTRIES = 1 << 16 };

Workspace *workspace_new(const atomic_bool *stop) {
  Workspace *workspace = memory_new(1, sizeof *workspace);
  workspace->references = 1;
  workspace->builder.kinds = workspace->runtime.kinds = kinds_new();
  workspace->runtime.stop = stop;
  workspace->certifier = certifier_new(stop);
  workspace->loader = (Loader){.runtime = &workspace->runtime, .certifier = workspace->certifier};
  workspace->garden = (Garden){&workspace->runtime, .certifier = workspace->certifier};
  return workspace;
}

static void free_scratch(Workspace *workspace) {
  change_free(&workspace->change);
  match_set_free(&workspace->matches);
  patch_free(&workspace->undo);
  garden_free(&workspace->garden);
  host_free(&workspace->builder);
}

void workspace_release(Workspace *workspace) {
  if (--workspace->references) return;
  free_scratch(workspace);
  for (size_t i = 0; i < workspace->spare_pages.count; i++) buffer_free(&workspace->spare_pages.items[i]);
  free(workspace->spare_pages.items);
  free(workspace->calls.items);
  sightings_free(&workspace->sightings);
  prepared_cache_free(&workspace->stages);
  loader_free(&workspace->loader);
  certifier_destroy(workspace->certifier);
  kinds_destroy(workspace->runtime.kinds);
  runtime_free(&workspace->runtime);
  free(workspace);
}

void workspace_tidy(Workspace *workspace) {
  const Patch *patch = &workspace->change.patch;
  const Garden *garden = &workspace->garden;
  if (patch->nodes.capacity + patch->edges.capacity + workspace->matches.bindings.capacity > SCRATCH_ENTRIES ||
      garden->tree.words.capacity + garden->vines.capacity > 4 * SCRATCH_ENTRIES)
    free_scratch(workspace);
  size_t bytes = workspace->runtime.kinds->arena.total, added = bytes - workspace->table_bytes;
  workspace->table_bytes = bytes;
  // A graph that grew here came by its kinds over many shards.
  size_t held = TABLE_BYTES_AN_ITEM * loader_most_items(&workspace->loader), live = added > held ? added : held;
  if (live > workspace->live_bytes) workspace->live_bytes = live;
}

bool workspace_worn(const Workspace *workspace) {
  return workspace->table_bytes > TABLE_BYTES + 3 * workspace->live_bytes;
}
