// What both ends of a line do with a ZeroMQ socket.
#pragma once

#include "proto/wire/connection.h"

// A socket with Pergola's limits, a short linger and no built-in heartbeats. The caller closes it.
void *socket_new(const Address *address, int type, Error *error);
void socket_set_number(void *socket, int option, int value);

// A peer's routing id. The peer chooses it, so it proves nothing.
typedef struct {
  uint8_t size;
  uint8_t bytes[255];
} Route;

static inline Slice route_slice(const Route *route) { return (Slice){route->bytes, route->size}; }

typedef struct {
  Route route;
  char user[sizeof(Key)]; // the sender's public key; empty without keys
  int descriptor;         // of its connection, or -1
  size_t size;            // of the message
} Envelope;

// Never blocks. False if the frame could not be queued.
bool socket_send(void *socket, Slice frame, bool more);

// Takes a ROUTER socket's next message without waiting, and returns false if there is none. *message is NULL if it was
// malformed.
bool socket_receive(void *socket, Envelope *envelope, Message **message);

// What is left of a DEALER socket's latest frame, which may hold several messages. All zeros is empty.
typedef struct {
  void *frame;
  Slice unread;
} Inbox;

// The socket's next well-formed message, or NULL if there is none now.
Message *inbox_take(Inbox *inbox, void *socket);
void inbox_clear(Inbox *inbox);

// Waits until the socket may have a message, or one of the other descriptors is readable, or `seconds` have passed.
// The last call on the socket must have been a socket_receive or an inbox_take that found nothing; in return this takes
// a third of the system calls of zmq_poll, which is most of what a narrow step costs.
enum { OTHER_DESCRIPTORS = 3 };
void socket_wait(void *socket, const int others[OTHER_DESCRIPTORS], double seconds);
// Readable when the socket may have news. It is -1 for NULL.
int socket_descriptor(void *socket);
