// A client's requests to a coordinator (docs/protocol.md). With a local store the coordinator runs in this process, so
// commands work alike on both.
#pragma once

#include "client/system/signals.h"
#include "proto/wire/message.h"

typedef struct Link Link;

typedef enum {
  STORE_READ,   // beside a writer, if there is one
  STORE_CHANGE, // as its writer
  STORE_CREATE, // the same, making the store if there is none
} StoreUse;

// The strings must outlive the link.
typedef struct {
  // A coordinator elsewhere.
  const char *endpoint;
  const char *keys; // a directory, or NULL
  bool insecure;

  // Or, if `endpoint` is NULL, a store here.
  const char *store; // NULL for a temporary one, which goes when the link is closed
  StoreUse use;
  const char *command;          // such as "run": a second writer is told who holds the store
  unsigned coordinator_threads; // 0 for the default
  uint64_t memory, max_store;
  unsigned workers; // threads
} LinkOptions;

// From here on signals are deferred, and make link_ask fail. Nothing is sent yet.
Link *link_open(const LinkOptions *options, Signals *signals, Error *error);
// Frees the link, and passes on `ok`, the outcome of the work done with it: an earlier error is not overwritten.
bool link_close(Link *link, bool ok, Error *error);

const LinkOptions *link_options(const Link *link);
Signals *link_signals(const Link *link);

// Who is told that contact was lost or regained. At first, and if `tell` is NULL, that is standard error.
typedef struct {
  void (*tell)(void *context, const char *news);
  void *context;
} LinkListener;

void link_set_listener(Link *link, LinkListener listener);
// While set, a coordinator that is silent for a few seconds counts as unreachable: the user is waiting to leave.
void link_set_hurry(Link *link, bool hurry);

// The draft of the next request, which the link owns. Add the request's keys, then call link_ask.
Draft *link_request(Link *link, const char *type);
// Sends the request, again if need be, and returns the reply for the caller to destroy. Returns NULL with the
// coordinator's error, with STATUS_UNAVAILABLE if it cannot be reached, or with STATUS_INTERRUPTED on Ctrl-C.
Message *link_ask(Link *link, Error *error);
// Makes sure, with a harmless request if need be, that the coordinator has answered once. Call it before drafting a
// request that must not be left waiting for a coordinator that turns up later, or that keeps the coordinator
// from saying anything for a long time.
bool link_contact(Link *link, Error *error);
// As link_ask, but gives the reply's values under the keys, whose list ends with NULL, as a new JSON object.
json_t *link_ask_json(Link *link, const char *const *keys, Error *error);
// The "report" of the error that the last link_ask failed with, or NULL. It holds until the next request.
const char *link_report(const Link *link);
// As message_sound, for a reply: the fault is the coordinator's, so it fails with STATUS_UNAVAILABLE.
bool link_sound(const Message *reply, Error *error);
