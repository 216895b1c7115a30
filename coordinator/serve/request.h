// A client's request, and the handlers that answer each kind. docs/protocol.md gives their keys.
#pragma once

#include "coordinator/loop/router.h"
#include "coordinator/run/runs.h"

typedef struct Request Request;

// What requests are served from. The owner sets the first group of fields, and zeroes the rest.
typedef struct {
  Router *router;
  Runs *runs;
  const char *directory;
  double started;

  Tasks tasks;
  VECTOR(Request *) open;
  // The backup being fetched; one at a time, since each takes as much disk as the store.
  Snapshot *snapshot;
  uint64_t snapshot_id;
  double snapshot_used;
} Desk;

struct Request {
  Desk *desk;
  Store *store;
  Task *task;
  Message *message;
  Draft reply; // already begun
  Route route;
  uint64_t id;
  double reassured;   // when the client last heard of it
  const char *report; // more to say about an error; it lives as long as the message
};

// Takes over the message, and answers it in a task of its own.
void desk_receive(Desk *desk, const Envelope *envelope, Message *message);
// Tells the sender of a message that it is not served.
void desk_refuse(Desk *desk, const Envelope *envelope, Message *message, const Error *error);
// Several times a second.
void desk_watch(Desk *desk, double now);
// Abandons the open requests; their clients ask the next coordinator.
void desk_close(Desk *desk);

// Each fills the reply, or fails. They may wait.
bool serve_submit(Request *request, Error *error);
bool serve_poll(Request *request, Error *error);
bool serve_cancel(Request *request, Error *error);
bool serve_resume(Request *request, Error *error);
bool serve_close(Request *request, Error *error);
bool serve_status(Request *request, Error *error);

bool serve_submission(Request *request, Error *error);
bool serve_tags(Request *request, Error *error);
bool serve_grape(Request *request, Error *error);
bool serve_blocks(Request *request, Error *error);
bool serve_definition(Request *request, Error *error);

bool serve_gc(Request *request, Error *error);
bool serve_verify(Request *request, Error *error);
bool serve_backup(Request *request, Error *error);
void desk_drop_snapshot(Desk *desk);
