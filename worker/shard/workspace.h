// Everything that refers to one table of kinds. A table only grows, so the engine now and then starts a new workspace,
// and the old one lives on until its offers are settled.
#pragma once

#include "worker/rewrite/parallel.h"
#include "worker/shard/loader.h"
#include "worker/shard/output.h"
#include "worker/shard/prepared.h"
#include "worker/shard/sightings.h"

typedef VECTOR(Buffer) Pages;
typedef VECTOR(CallId) CallIds;

typedef struct {
  size_t references;
  size_t table_bytes; // of the table's contents after the latest shard
  size_t live_bytes;  // the most that one shard has added to them, which is about what one needs
  Runtime runtime;
  Certifier *certifier;
  Loader loader;
  PreparedCache stages;

  // Scratch.
  Change change;
  MatchSet matches;
  Patch undo;
  Garden garden;
  CallIds calls;
  Host builder;      // goes through an offer's members again
  Pages spare_pages; // for offers
  Sightings sightings;
} Workspace;

// With one reference.
Workspace *workspace_new(const atomic_bool *stop);
void workspace_release(Workspace *workspace);
// Call this after each shard: it gives back the scratch memory that a huge graph took.
void workspace_tidy(Workspace *workspace);
// Whether its table has grown so much that most of it is likely dead.
bool workspace_worn(const Workspace *workspace);
