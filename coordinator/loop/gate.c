#include "coordinator/loop/gate.h"

#include "proto/base/system.h"
#include "proto/wire/socket.h"

#include <stdlib.h>
#include <zmq.h>

// A draft option that stable builds honour: refuse everyone, rather than admit everyone, if the handler is missing.
enum { ZAP_ENFORCE_DOMAIN = 93 };

struct Gate {
  void *socket;
  const Keys *keys;
  bool logs;
  double quiet_until; // so that a stranger who keeps knocking cannot fill the log
};

Gate *gate_new(const Address *address, void *guarded, bool logs, Error *error) {
  void *socket = socket_new(address, ZMQ_REP, error);
  if (!socket) return NULL;
  static const char domain[] = "pergola";
  int yes = 1;
  socket_set_number(guarded, ZAP_ENFORCE_DOMAIN, 1);
  if (zmq_bind(socket, "inproc://zeromq.zap.01") != 0 ||
      zmq_setsockopt(guarded, ZMQ_ZAP_DOMAIN, domain, strlen(domain)) != 0 ||
      zmq_setsockopt(guarded, ZMQ_CURVE_SERVER, &yes, sizeof yes) != 0 ||
      zmq_setsockopt(guarded, ZMQ_CURVE_SECRETKEY, address->keys->secret_key.text, sizeof(Key)) != 0) {
    error_set(error, STATUS_UNAVAILABLE, (Position){0}, "cannot check keys: %s", zmq_strerror(zmq_errno()));
    zmq_close(socket);
    return NULL;
  }
  Gate *gate = memory_new(1, sizeof *gate);
  *gate = (Gate){socket, address->keys, logs, 0};
  return gate;
}

void gate_destroy(Gate *gate) {
  if (gate) zmq_close(gate->socket);
  free(gate);
}

void *gate_socket(const Gate *gate) { return gate->socket; }

enum { VERSION, REQUEST_ID, DOMAIN, PEER_ADDRESS, ROUTING_ID, MECHANISM, CLIENT_KEY, FRAME_COUNT };

typedef struct {
  char bytes[256]; // with a NUL after them
  size_t size;
} Frame;

static bool read_request(Gate *gate, Frame frames[FRAME_COUNT]) {
  int more = 1;
  for (size_t i = 0; more; i++) {
    Frame frame = {0};
    int size = zmq_recv(gate->socket, frame.bytes, sizeof frame.bytes - 1, ZMQ_DONTWAIT);
    if (size < 0) return false;
    frame.size = (size_t)size < sizeof frame.bytes ? (size_t)size : 0;
    if (i < FRAME_COUNT) frames[i] = frame;
    zmq_getsockopt(gate->socket, ZMQ_RCVMORE, &more, &(size_t){sizeof more});
  }
  return true;
}

static void send_text(Gate *gate, const char *text, int flags) { zmq_send(gate->socket, text, strlen(text), flags); }

void gate_answer(Gate *gate) {
  for (;;) {
    Frame frames[FRAME_COUNT] = {0};
    if (!read_request(gate, frames)) return;
    Key key = {0};
    if (strcmp(frames[MECHANISM].bytes, "CURVE") == 0 && frames[CLIENT_KEY].size == 32)
      zmq_z85_encode(key.text, (const uint8_t *)frames[CLIENT_KEY].bytes, 32);
    const char *worker = keys_admit(gate->keys, ROLE_WORKER, key.text),
               *client = keys_admit(gate->keys, ROLE_CLIENT, key.text);
    if (worker && *worker && gate->logs)
      log_event("admitted %s with the worker's key of %s", frames[PEER_ADDRESS].bytes, worker);
    if (!worker && !client && gate->logs && clock_now() > gate->quiet_until) {
      log_event("refused %s: its key %s is on no allow-list", frames[PEER_ADDRESS].bytes, key.text);
      gate->quiet_until = clock_now() + 1;
    }
    send_text(gate, "1.0", ZMQ_SNDMORE);
    zmq_send(gate->socket, frames[REQUEST_ID].bytes, frames[REQUEST_ID].size, ZMQ_SNDMORE);
    send_text(gate, worker || client ? "200" : "400", ZMQ_SNDMORE);
    send_text(gate, worker || client ? "admitted" : "on no allow-list", ZMQ_SNDMORE);
    send_text(gate, key.text, ZMQ_SNDMORE);
    send_text(gate, "", 0);
  }
}
