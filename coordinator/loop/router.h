// The coordinator's one port, and the check of keys in front of it.
#pragma once

#include "proto/wire/socket.h"

typedef struct Router Router;

// What the address points to must outlive the router.
Router *router_new(const Address *address, bool logs, Error *error);
void router_destroy(Router *router);
// As bound.
const char *router_endpoint(const Router *router);
// Whether every peer is a thread of this process, and so can neither die alone nor lose a message.
bool router_is_private(const Router *router);

// As socket_receive, but it waits up to `seconds`, or until one of the two descriptors is readable. It also answers the
// handshakes that wait for a key check.
bool router_receive(Router *router, const int wakers[2], double seconds, Envelope *envelope, Message **message);
// Never blocks. False if the peer is gone, or takes no more.
bool router_send(Router *router, const Route *route, Slice message);

typedef struct {
  uint64_t bytes_in, bytes_out;
} Traffic;
Traffic router_traffic(const Router *router);
