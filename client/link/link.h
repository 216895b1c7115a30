// A client's requests to a coordinator (docs/protocol.md). With a local store the coordinator runs in this process, so
// commands work alike on both.
#pragma once

#include "proto/wire/message.h"

typedef struct Link Link;

// The draft of the next request, which the link owns. Add the request's keys, then call link_ask.
Draft *link_request(Link *link, const char *type);
// Sends the request, again if need be, and returns the reply for the caller to destroy. Returns NULL with the
// coordinator's error, with STATUS_UNAVAILABLE if it cannot be reached, or with STATUS_INTERRUPTED on Ctrl-C.
Message *link_ask(Link *link, Error *error);
