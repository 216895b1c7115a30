// A client's request, and the handlers that answer each kind. docs/protocol.md gives their keys.
#pragma once

#include "coordinator/loop/router.h"
#include "coordinator/run/runs.h"
#include "coordinator/serve/readers.h"

typedef struct Request Request;

// A copy of the store that a client is fetching.
typedef struct {
  Snapshot *snapshot;
  uint64_t id;
  double used;
  Route route;      // of the client
  uint64_t request; // the id of the one that made it
} Copy;

// What requests are served from. The owner sets the first group of fields, and zeroes the rest.
typedef struct {
  Router *router;
  Runs *runs;
  const char *directory;
  double started;

  Tasks tasks;
  VECTOR(Request *) open;
  Readers readers;
  VECTOR(Copy) copies;
  size_t copying; // requests that are making one
} Desk;

struct Request {
  Desk *desk;
  Store *store;
  Task *task;
  Message *message;
  Draft reply; // already begun
  Route route;
  char sender[KEY_NAME_BYTES]; // the name of its key, if that has one
  uint64_t id;
  double reassured;   // when the client last heard of it
  const char *report; // more to say about an error; it lives as long as the message
};

// Takes over the message, and answers it in a task of its own.
void desk_receive(Desk *desk, const Envelope *envelope, const char *sender, Message *message);
// Tells the sender of a message that it is not served.
void desk_refuse(Desk *desk, const Envelope *envelope, Message *message, const Error *error);
// Several times a second.
void desk_watch(Desk *desk, double now);
// Abandons the open requests; their clients ask the next coordinator.
void desk_close(Desk *desk);

// Logs what the request does, and who asked, if this is a service.
__attribute__((format(printf, 2, 3))) void request_log(const Request *request, const char *format, ...);
// Keeps the run's results from `gc` while the sender reads them.
void request_reads(Request *request, RunId run);

// Each fills the reply, or fails. They may wait.
bool serve_submit(Request *request, Error *error);
bool serve_poll(Request *request, Error *error);
bool serve_cancel(Request *request, Error *error);
bool serve_resume(Request *request, Error *error);
bool serve_done(Request *request, Error *error);
bool serve_close(Request *request, Error *error);
bool serve_status(Request *request, Error *error);

bool serve_submission(Request *request, Error *error);
bool serve_tags(Request *request, Error *error);
bool serve_grape(Request *request, Error *error);
bool serve_blocks(Request *request, Error *error);
bool serve_bundle(Request *request, Error *error);
bool serve_definition(Request *request, Error *error);

bool serve_gc(Request *request, Error *error);
bool serve_verify(Request *request, Error *error);
bool serve_backup(Request *request, Error *error);
// Drops the copies that were last used before this time.
void desk_drop_copies(Desk *desk, double before);
