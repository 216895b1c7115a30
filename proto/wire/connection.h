// A worker's or a client's line to the coordinator. It reconnects by itself, and may lose messages when it does.
#pragma once

#include "proto/wire/keys.h"
#include "proto/wire/message.h"

#define DEFAULT_ENDPOINT "tcp://127.0.0.1:7470"

typedef struct {
  void *context;        // ZeroMQ's
  const char *endpoint; // tcp://, ipc:// or inproc://
  const Keys *keys;     // or NULL
  bool insecure;        // allow no keys on an address that is not loopback
} Address;

// Fails with STATUS_INVALID if the endpoint is malformed, or needs keys and has none.
bool address_check(const Address *address, Error *error);

// How many threads ZeroMQ has to move and encrypt the bytes. It counts only before the context's first socket.
void address_use_threads(const Address *address, unsigned threads);

// For one thread at a time. What the address points to must outlive it.
typedef struct Connection Connection;

Connection *connection_new(const Address *address, Error *error);
void connection_destroy(Connection *connection);
// Drops what is queued and dials again, which also revives a line that ZeroMQ has given up on.
void connection_reset(Connection *connection);

// Never blocks. False if the message could not be queued.
bool connection_send(Connection *connection, Slice message);
// The next well-formed message, which the caller destroys; NULL if none comes within `milliseconds`, or
// sooner.
Message *connection_receive(Connection *connection, int milliseconds);
// Becomes readable when a message may have come since one was last looked for. A reset changes it.
int connection_descriptor(const Connection *connection);
// Whether the coordinator turned down the handshake, with the likely cause as STATUS_UNAVAILABLE.
bool connection_refused(Connection *connection, Error *error);
