#include "proto/wire/socket.h"

#include "proto/base/limits.h"
#include "proto/base/text.h"

#include <arpa/inet.h>
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <zmq.h>

static bool is_loopback(const char *host) {
  struct in_addr address;
  if (inet_pton(AF_INET, host, &address) == 1) return ntohl(address.s_addr) >> 24 == 127;
  return strcmp(host, "localhost") == 0 || strcmp(host, "[::1]") == 0;
}

static bool is_port(const char *text) {
  size_t digits = strspn(text, "0123456789");
  return strcmp(text, "*") == 0 || (digits > 0 && digits <= 5 && !text[digits] && strtol(text, NULL, 10) <= 65535);
}

bool address_check(const Address *address, Error *error) {
  const char *endpoint = address->endpoint;
  if (text_starts_with(endpoint, "inproc://") || (text_starts_with(endpoint, "ipc://") && endpoint[strlen("ipc://")]))
    return true;
  const char *start = text_starts_with(endpoint, "tcp://") ? endpoint + strlen("tcp://") : NULL;
  const char *colon = start ? strrchr(start, ':') : NULL;
  char host[256];
  if (!colon || colon == start || colon - start >= (ptrdiff_t)sizeof host || !is_port(colon + 1))
    return FAIL(error, STATUS_INVALID, "%s is not an endpoint: write tcp://HOST:PORT or ipc://PATH", endpoint);
  snprintf(host, sizeof host, "%.*s", (int)(colon - start), start);
  return address->keys || address->insecure || is_loopback(host) ||
         FAIL(
             error, STATUS_INVALID,
             "%s is not a loopback address, so it needs keys: make them with `pergola keygen DIR` and pass --keys DIR, "
             "or pass --insecure to let in anyone who can reach it",
             endpoint);
}

void address_use_threads(const Address *address, unsigned threads) {
  if (!text_starts_with(address->endpoint, "inproc:")) zmq_ctx_set(address->context, ZMQ_IO_THREADS, (int)threads);
}

void socket_set_number(void *socket, int option, int value) { zmq_setsockopt(socket, option, &value, sizeof value); }

void *socket_new(const Address *address, int type, Error *error) {
  void *socket = zmq_socket(address->context, type);
  if (!socket) {
    error_set(error, STATUS_UNAVAILABLE, (Position){0}, "cannot make a socket: %s",
              zmq_errno() == EMFILE ? "this process is at its limit of open files; raise it with `ulimit -Hn`"
                                    : zmq_strerror(zmq_errno()));
    return NULL;
  }
  int64_t largest = (int64_t)LIMIT_MESSAGE_BYTES + 64; // CURVE adds 33 bytes
  zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &largest, sizeof largest);
  socket_set_number(socket, ZMQ_LINGER, 200); // long enough for a goodbye
  socket_set_number(socket, ZMQ_IPV6, strchr(address->endpoint, '[') != NULL);
  // So that the lines of machines that vanished are closed in the end.
  socket_set_number(socket, ZMQ_TCP_KEEPALIVE, 1);
  socket_set_number(socket, ZMQ_TCP_KEEPALIVE_IDLE, 60);
  return socket;
}

bool socket_send(void *socket, Slice frame, bool more) {
  while (zmq_send(socket, frame.data, frame.size, ZMQ_DONTWAIT | (more ? ZMQ_SNDMORE : 0)) < 0)
    if (zmq_errno() != EINTR) return false;
  return true;
}

static void release_frame(void *frame) {
  zmq_msg_close(frame);
  free(frame);
}

static zmq_msg_t *frame_new(void) {
  // A small frame's bytes lie inside the zmq_msg_t, which therefore must not move while they are read.
  zmq_msg_t *frame = memory_new(1, sizeof *frame);
  zmq_msg_init(frame);
  return frame;
}

static Slice frame_bytes(zmq_msg_t *frame) { return (Slice){zmq_msg_data(frame), zmq_msg_size(frame)}; }

// Drops any frames that belong with this one, and says whether there were none.
static bool stands_alone(void *socket, const zmq_msg_t *frame) {
  zmq_msg_t other;
  zmq_msg_init(&other);
  for (bool more = zmq_msg_more(frame); more;)
    more = zmq_msg_recv(&other, socket, 0) < 0 ? zmq_errno() == EINTR : zmq_msg_more(&other);
  zmq_msg_close(&other);
  return !zmq_msg_more(frame);
}

bool socket_receive(void *socket, Envelope *envelope, Message **message) {
  int size = zmq_recv(socket, envelope->route.bytes, sizeof envelope->route.bytes, ZMQ_DONTWAIT);
  *message = NULL;
  if (size < 0) return false;
  envelope->route.size = (uint8_t)(size < UINT8_MAX ? size : UINT8_MAX);
  zmq_msg_t *frame = frame_new();
  while (zmq_msg_recv(frame, socket, 0) < 0 && zmq_errno() == EINTR) continue;
  const char *user = zmq_msg_gets(frame, "User-Id");
  envelope->user[0] = 0;
  if (user) snprintf(envelope->user, sizeof envelope->user, "%s", user);
  envelope->descriptor = zmq_msg_get(frame, ZMQ_SRCFD);
  envelope->size = zmq_msg_size(frame);
  if (stands_alone(socket, frame))
    *message = message_adopt(frame_bytes(frame), release_frame, frame);
  else
    release_frame(frame);
  return true;
}

void inbox_clear(Inbox *inbox) {
  if (inbox->frame) release_frame(inbox->frame);
  *inbox = (Inbox){0};
}

Message *inbox_take(Inbox *inbox, void *socket) {
  for (;;) {
    size_t size = inbox->frame ? message_extent(inbox->unread) : 0;
    if (size) {
      zmq_msg_t *share = frame_new();
      zmq_msg_copy(share, inbox->frame); // of the reference, unless the frame is small
      Slice bytes = {frame_bytes(share).data + (zmq_msg_size(share) - inbox->unread.size), size};
      inbox->unread = (Slice){inbox->unread.data + size, inbox->unread.size - size};
      Message *message = message_adopt(bytes, release_frame, share);
      if (!inbox->unread.size) inbox_clear(inbox);
      if (message) return message;
      continue;
    }
    if (!inbox->frame) inbox->frame = frame_new();
    inbox->unread = (Slice){0};
    if (zmq_msg_recv(inbox->frame, socket, ZMQ_DONTWAIT) < 0) return NULL;
    if (stands_alone(socket, inbox->frame)) inbox->unread = frame_bytes(inbox->frame);
  }
}

int socket_descriptor(void *socket) {
  int descriptor = -1;
  if (socket) zmq_getsockopt(socket, ZMQ_FD, &descriptor, &(size_t){sizeof descriptor});
  return descriptor;
}

void socket_wait(void *socket, const int others[OTHER_DESCRIPTORS], double seconds) {
  struct pollfd items[OTHER_DESCRIPTORS + 1] = {{socket_descriptor(socket), POLLIN, 0}};
  for (size_t i = 0; i < OTHER_DESCRIPTORS; i++) items[i + 1] = (struct pollfd){others[i], POLLIN, 0};
  poll(items, COUNT_OF(items), (int)ceil(seconds * 1000));
}
