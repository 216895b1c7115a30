// Jupyter's sockets and its signed messages, version 5.3.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

#include <jansson.h>

#define JUPYTER_PROTOCOL "5.3"

typedef enum { CHANNEL_SHELL, CHANNEL_CONTROL, CHANNEL_HEARTBEAT, CHANNEL_STDIN, CHANNEL_IOPUB, CHANNEL_COUNT } Channel;

// Each channel belongs to one thread, but any thread may publish.
typedef struct Wire Wire;

// Binds the sockets that a connection file names.
Wire *wire_open(const char *connection_file, Error *error);
// Makes every wait on a socket fail with ETERM from now on. Safe from any thread.
void wire_shut(Wire *wire);
void wire_close(Wire *wire);
// For zmq_poll.
void *wire_socket(const Wire *wire, Channel channel);

typedef struct {
  Channel channel;
  VECTOR(Buffer) frames;
  size_t route_length; // the first frames, which lead back to the sender
  json_t *header;
  json_t *content; // NULL if it is malformed
  const char *type;
} Request;

// Takes a waiting message. False if there was none, or if it was malformed or wrongly signed, which is logged. The
// caller frees a request that was given.
bool wire_receive(Wire *wire, Channel channel, Request *request);
void request_free(Request *request);

// Both take over the content. The reply to a NAME_request is a NAME_reply.
void wire_reply(Wire *wire, const Request *request, json_t *content);
void wire_publish(Wire *wire, const Request *cause, const char *type, json_t *content);
// Echoes a waiting heartbeat.
void wire_beat(Wire *wire);
