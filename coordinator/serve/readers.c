#include "coordinator/serve/readers.h"

enum { FEW_READERS = 256 };

static void drop(Readers *readers, size_t place) {
  readers->all.items[place] = readers->all.items[--readers->all.count];
}

// Only sending tells whether a peer is there. A client ignores "busy" about a request that it has not made.
bool client_is_connected(Router *router, const Route *route) {
  Draft probe = {0};
  draft_start(&probe, "busy");
  bool sent = router_send(router, route, buffer_slice(&probe.bytes));
  buffer_free(&probe.bytes);
  return sent;
}

static void drop_the_gone(Readers *readers, Router *router) {
  for (size_t i = readers->all.count; i--;)
    if (!client_is_connected(router, &readers->all.items[i].route)) drop(readers, i);
  readers->connected = readers->all.count;
}

void readers_note(Readers *readers, Router *router, const Route *route, RunId run) {
  for (size_t i = readers->all.count; i--;)
    if (slice_equal(route_slice(&readers->all.items[i].route), route_slice(route))) drop(readers, i);
  if (readers->all.count > 2 * readers->connected + FEW_READERS) drop_the_gone(readers, router);
  if (run) vector_push(&readers->all, (Reader){*route, run});
}

void readers_forget(Readers *readers, RunId run) {
  for (size_t i = readers->all.count; i--;)
    if (readers->all.items[i].run == run) drop(readers, i);
}

void readers_list(Readers *readers, Router *router, RunIds *runs) {
  drop_the_gone(readers, router);
  for (size_t i = 0; i < readers->all.count; i++) vector_push(runs, readers->all.items[i].run);
}
