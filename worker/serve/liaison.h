// A squad's connection to the coordinator: joining, beating, and joining again after any fault. For one thread at a
// time.
#pragma once

#include "proto/wire/message.h"
#include "worker/serve/crew.h"

typedef struct Liaison Liaison;

typedef struct {
  const Crew *crew;
  unsigned threads; // that share this connection
  bool logs;
  int epoll; // gets an edge whenever a message may have come since liaison_receive
  // Is given each message of the session, in order, and returns whether it keeps it.
  bool (*take)(void *context, Message *message);
  // The session is over, and with it all that it asked for.
  void (*lost)(void *context);
  void *context;
} LiaisonOptions;

Liaison *liaison_new(const LiaisonOptions *options, Error *error);
// Says goodbye.
void liaison_destroy(Liaison *liaison);

// Takes all the messages that have come. It must follow the other calls, which can swallow the edge.
void liaison_receive(Liaison *liaison);
// A failure ends the session.
void liaison_send(Liaison *liaison, Draft *draft);
// Several times a second.
void liaison_keep_time(Liaison *liaison);

// Differs for a coordinator whose graph ids may mean other graphs.
uint64_t liaison_incarnation(const Liaison *liaison);
// Whether the coordinator refuses this worker, and why.
bool liaison_refused(const Liaison *liaison, Error *error);
