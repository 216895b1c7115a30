// Which run each client last asked about. One that waits for its own reader, such as a pager, says nothing for hours,
// so a client counts as reading for as long as it is connected.
#pragma once

#include "coordinator/loop/router.h"
#include "coordinator/run/record.h"

typedef struct {
  Route route;
  RunId run;
} Reader;

// All zeros is empty. The owner frees `all.items`.
typedef struct {
  VECTOR(Reader) all;
  size_t connected; // when that was last looked at
} Readers;

// A run of 0 says that the client has finished.
void readers_note(Readers *readers, Router *router, const Route *route, RunId run);
void readers_forget(Readers *readers, RunId run);
// Appends the runs of those that are still connected.
void readers_list(Readers *readers, Router *router, RunIds *runs);

bool client_is_connected(Router *router, const Route *route);
