// Handing out copies of the store, piece by piece.
#include "coordinator/serve/request.h"

#include "proto/base/system.h"

enum { PIECE_BYTES = 8 << 20, MOST_COPIES = 4 };
#define WAIT_SECONDS 0.1
#define CONTESTED_IDLE_SECONDS 20.0 // for which a copy may lie unused while another client waits

static void drop_copy(Desk *desk, Copy *copy) {
  snapshot_destroy(copy->snapshot);
  *copy = desk->copies.items[--desk->copies.count];
}

void desk_drop_copies(Desk *desk, double before) {
  for (size_t i = desk->copies.count; i--;)
    if (desk->copies.items[i].used < before) drop_copy(desk, &desk->copies.items[i]);
}

// Each copy takes as much disk as the store, so a further one waits for the others if it would crowd out the runs.
static bool must_wait(const Request *request) {
  const Desk *desk = request->desk;
  size_t others = desk->copies.count + desk->copying;
  DiskRoom room = store_disk_room(request->store);
  return others >= MOST_COPIES ||
         (others && room.total && room.left / (desk->copying + 2) < store_bytes(request->store));
}

static void drop_abandoned(Desk *desk) {
  for (size_t i = desk->copies.count; i--;)
    if (!client_is_connected(desk->router, &desk->copies.items[i].route)) drop_copy(desk, &desk->copies.items[i]);
  desk_drop_copies(desk, clock_now() - CONTESTED_IDLE_SECONDS);
}

// A client has one copy at a time. Gives its id if the request is a repeat of the one that made it, and else drops it.
static uint64_t earlier_copy(const Request *request) {
  Desk *desk = request->desk;
  for (size_t i = desk->copies.count; i--;) {
    Copy *copy = &desk->copies.items[i];
    if (!slice_equal(route_slice(&copy->route), route_slice(&request->route))) continue;
    if (request->id && copy->request == request->id) return copy->id;
    drop_copy(desk, copy);
  }
  return 0;
}

static bool make_copy(Request *request, uint64_t *id, Error *error) {
  Desk *desk = request->desk;
  if ((*id = earlier_copy(request))) return true;
  if (desk->runs->writable && !runs_await_store(desk->runs, request->task, error)) return false;
  while (must_wait(request)) {
    drop_abandoned(desk);
    if (!task_sleep(request->task, clock_now() + WAIT_SECONDS, error)) return false;
  }
  desk->copying++;
  Snapshot *snapshot = snapshot_new(request->store, task_pace(request->task), error);
  desk->copying--;
  if (!snapshot) return false;
  *id = random_id();
  vector_push(&desk->copies, (Copy){snapshot, *id, clock_now(), request->route, request->id});
  request_log(request, "a client is fetching a backup of %s", size_text(snapshot_size(snapshot)).text);
  return true;
}

bool serve_backup(Request *request, Error *error) {
  Desk *desk = request->desk;
  uint64_t id = message_number(request->message, "snapshot"), offset = message_number(request->message, "offset");
  if (!message_sound(request->message, error) || (!id && !make_copy(request, &id, error))) return false;
  Copy *copy = NULL;
  for (size_t i = 0; i < desk->copies.count; i++)
    if (desk->copies.items[i].id == id) copy = &desk->copies.items[i];
  if (!copy)
    return FAIL(error, STATUS_UNAVAILABLE,
                "the backup was overtaken by a restart, or left waiting too long; start it again");
  copy->used = clock_now();
  copy->route = request->route;
  uint64_t size = snapshot_size(copy->snapshot);
  Buffer data = {0};
  bool ok = offset >= size || snapshot_read(copy->snapshot, offset, PIECE_BYTES, &data, error);
  draft_number(&request->reply, "snapshot", id);
  draft_number(&request->reply, "size", size);
  draft_bytes(&request->reply, "data", buffer_slice(&data));
  buffer_free(&data);
  if (offset >= size) drop_copy(desk, copy);
  return ok;
}
