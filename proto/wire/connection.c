#include "proto/wire/connection.h"

#include "proto/base/system.h"
#include "proto/base/text.h"
#include "proto/wire/socket.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <zmq.h>

// A handshake that breaks off unexplained may be a coordinator that died just then, but not this often in a row.
enum { UNEXPLAINED_FAILURES = 5 };

struct Connection {
  Address address;
  void *socket;
  void *monitor; // only the monitor learns why a handshake failed; NULL for inproc
  unsigned unexplained;
  const char *refusal;
};

static void hang_up(Connection *connection) {
  if (connection->monitor) {
    zmq_socket_monitor(connection->socket, NULL, 0);
    zmq_close(connection->monitor);
  }
  if (connection->socket) zmq_close(connection->socket);
  connection->socket = connection->monitor = NULL;
}

static bool watch_handshakes(Connection *connection, const char *name, Error *error) {
  char endpoint[64];
  snprintf(endpoint, sizeof endpoint, "inproc://monitor-%s", name);
  zmq_socket_monitor(connection->socket, endpoint,
                     ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH |
                         ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL | ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL);
  connection->monitor = socket_new(&connection->address, ZMQ_PAIR, error);
  if (!connection->monitor) return false;
  socket_set_number(connection->monitor, ZMQ_RCVHWM, 0); // a full queue would block ZeroMQ's own thread
  zmq_connect(connection->monitor, endpoint);
  return true;
}

static bool dial(Connection *connection, Error *error) {
  const Address *address = &connection->address;
  void *socket = connection->socket = socket_new(address, ZMQ_DEALER, error);
  if (!socket) return false;
  // The same id across ZeroMQ's own reconnections lets the coordinator's replies find the new line.
  char name[24];
  snprintf(name, sizeof name, "p%016" PRIx64, random_id());
  zmq_setsockopt(socket, ZMQ_ROUTING_ID, name, strlen(name));
  socket_set_number(socket, ZMQ_RECONNECT_IVL_MAX, 500);
  socket_set_number(socket, ZMQ_CONNECT_TIMEOUT, 3000);
  if (address->keys) {
    zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, address->keys->coordinator_key.text, sizeof(Key));
    zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, address->keys->public_key.text, sizeof(Key));
    zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, address->keys->secret_key.text, sizeof(Key));
  }
  if (!text_starts_with(address->endpoint, "inproc:") && !watch_handshakes(connection, name, error)) return false;
  return zmq_connect(socket, address->endpoint) == 0 ||
         FAIL(error, STATUS_INVALID, "cannot connect to %s: %s", address->endpoint, zmq_strerror(zmq_errno()));
}

Connection *connection_new(const Address *address, Error *error) {
  Connection *connection = memory_new(1, sizeof *connection);
  connection->address = *address;
  if (address_check(address, error) && dial(connection, error)) return connection;
  connection_destroy(connection);
  return NULL;
}

void connection_destroy(Connection *connection) {
  if (!connection) return;
  hang_up(connection);
  free(connection);
}

static void read_monitor(Connection *connection) {
  bool keyed = connection->address.keys;
  uint16_t event;
  char rest;
  while (connection->monitor && zmq_recv(connection->monitor, &event, sizeof event, ZMQ_DONTWAIT) >= 0) {
    zmq_recv(connection->monitor, &rest, sizeof rest, 0); // the endpoint
    if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) {
      connection->unexplained = 0;
      connection->refusal = NULL;
    } else if (event == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH) {
      connection->refusal = "this key is not on its allow-list";
    } else if (event == ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL) {
      connection->refusal = keyed ? "it does not use keys, so leave out --keys" : "it needs a key: pass --keys DIR";
    } else if (++connection->unexplained >= UNEXPLAINED_FAILURES) {
      connection->refusal = keyed
                                ? "it breaks off the handshake, so coordinator.pub is not its key, or it has no --keys"
                                : "it breaks off the handshake, so it needs --keys DIR or is not Pergola";
    }
  }
}

void connection_reset(Connection *connection) {
  read_monitor(connection);
  if (connection->socket) socket_set_number(connection->socket, ZMQ_LINGER, 0);
  hang_up(connection);
  Error ignored; // it was dialled once, so this is a passing shortage, and the next reset tries again
  if (!dial(connection, &ignored)) hang_up(connection);
}

bool connection_send(Connection *connection, Slice message) { return socket_send(connection->socket, message, false); }

Message *connection_await(Connection *connection, int milliseconds, int wake) {
  for (bool waited = false;; waited = true) {
    Message *message = NULL;
    while (socket_receive(connection->socket, NULL, &message))
      if (message) return message;
    if (waited || milliseconds == 0) return NULL;
    socket_wait(connection->socket, (int[]){wake, -1, -1}, milliseconds / 1000.0);
  }
}

Message *connection_receive(Connection *connection, int milliseconds) {
  return connection_await(connection, milliseconds, -1);
}

bool connection_refused(Connection *connection, Error *error) {
  read_monitor(connection);
  if (!connection->refusal) return false;
  error_set(error, STATUS_UNAVAILABLE, (Position){0}, "the coordinator at %s refused the connection: %s",
            connection->address.endpoint, connection->refusal);
  return true;
}
