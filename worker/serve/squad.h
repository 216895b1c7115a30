// A squad: threads of a worker that share one connection and its shards. They start as the work calls for them.
//
// Idle threads read the socket themselves, which keeps a narrow step quick. While all compute, the worker's watcher
// tends it, so beats go out and a revocation gets in however long a shard takes.
#pragma once

#include "worker/serve/crew.h"

typedef struct Squad Squad;

Squad *squad_new(const Crew *crew, unsigned threads, bool logs, Error *error);
// Once the crew is stopping: abandons the work in hand, and joins the threads.
void squad_stop(Squad *squad);
// Says goodbye. It must be stopped first.
void squad_destroy(Squad *squad);
// For the watcher, several times a second.
void squad_tend(Squad *squad);
// Safe from any thread.
bool squad_refused(Squad *squad, Error *error);
