#include "proto/wire/connection.h"

#include "proto/base/system.h"
#include "proto/base/text.h"
#include "proto/wire/socket.h"

#include <inttypes.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <zmq.h>

// A coordinator with another key breaks off the handshake unexplained, but so does a relay whose far side is down. Only
// the first sends a greeting. So a refusal is this many greetings in a row, each after so many broken handshakes.
enum { GREETINGS_OF_A_REFUSAL = 3, FAILURES_BEFORE_A_PROBE = 2 };

struct Connection {
  Address address;
  void *socket;
  Inbox inbox;
  void *monitor; // only the monitor learns why a handshake failed; NULL for inproc
  void *probe;   // a plain connection that listens for a greeting, or NULL
  bool ipv6;
  unsigned unexplained, greetings, probe_notices;
  const char *refusal;
};

static void end_probe(Connection *connection) {
  if (connection->probe) zmq_close(connection->probe);
  connection->probe = NULL;
  connection->unexplained = connection->probe_notices = 0;
}

static void hang_up(Connection *connection) {
  end_probe(connection);
  inbox_clear(&connection->inbox);
  if (connection->monitor) {
    zmq_socket_monitor(connection->socket, NULL, 0);
    zmq_close(connection->monitor);
  }
  if (connection->socket) zmq_close(connection->socket);
  connection->socket = connection->monitor = NULL;
}

// ZeroMQ tries one address of a name, and with IPv6 on it prefers that kind, where few coordinators listen.
static bool needs_ipv6(const char *endpoint) {
  if (!text_starts_with(endpoint, "tcp://")) return false;
  const char *start = endpoint + strlen("tcp://");
  char host[256];
  snprintf(host, sizeof host, "%.*s", (int)(strrchr(start, ':') - start), start);
  if (strchr(host, '[')) return true;
  struct addrinfo *found;
  if (getaddrinfo(host, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found)) return false;
  bool has_ipv4 = false;
  for (const struct addrinfo *entry = found; entry; entry = entry->ai_next) has_ipv4 |= entry->ai_family == AF_INET;
  freeaddrinfo(found);
  return !has_ipv4;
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
  connection->ipv6 = needs_ipv6(address->endpoint);
  socket_set_number(socket, ZMQ_IPV6, connection->ipv6);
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

static void start_probe(Connection *connection) {
  connection->probe = socket_new(&connection->address, ZMQ_STREAM, &(Error){0});
  if (!connection->probe) return;
  socket_set_number(connection->probe, ZMQ_IPV6, connection->ipv6);
  socket_set_number(connection->probe, ZMQ_LINGER, 0);
  zmq_connect(connection->probe, connection->address.endpoint);
}

// Each message is a route and some bytes, or no bytes when the connection opens and when it closes.
static void read_probe(Connection *connection) {
  enum { GREETING_MARK = 0xff };
  uint8_t first = 0;
  while (connection->probe && zmq_recv(connection->probe, &first, 1, ZMQ_DONTWAIT) >= 0) {
    int size = zmq_recv(connection->probe, &first, 1, 0);
    if (size <= 0 && ++connection->probe_notices < 2) continue;
    connection->greetings = size > 0 && first == GREETING_MARK ? connection->greetings + 1 : 0;
    end_probe(connection);
  }
  if (connection->greetings >= GREETINGS_OF_A_REFUSAL && !connection->refusal)
    connection->refusal = connection->address.keys
                              ? "it breaks off the handshake, so coordinator.pub is not its key, or it has no --keys"
                              : "it breaks off the handshake, so it needs --keys DIR or is not Pergola";
}

static void read_monitor(Connection *connection) {
  bool keyed = connection->address.keys;
  uint16_t event;
  char rest;
  while (connection->monitor && zmq_recv(connection->monitor, &event, sizeof event, ZMQ_DONTWAIT) >= 0) {
    zmq_recv(connection->monitor, &rest, sizeof rest, 0); // the endpoint
    if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) {
      end_probe(connection);
      connection->greetings = 0;
      connection->refusal = NULL;
    } else if (event == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH) {
      connection->refusal = "this key is not on its allow-list";
    } else if (event == ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL) {
      connection->refusal = keyed ? "it does not use keys, so leave out --keys" : "it needs a key: pass --keys DIR";
    } else if (++connection->unexplained >= FAILURES_BEFORE_A_PROBE && !connection->probe) {
      start_probe(connection);
    }
  }
  read_probe(connection);
}

void connection_reset(Connection *connection) {
  read_monitor(connection);
  if (connection->socket) socket_set_number(connection->socket, ZMQ_LINGER, 0);
  hang_up(connection);
  Error ignored; // it was dialled once, so this is a passing shortage, and the next reset tries again
  if (!dial(connection, &ignored)) hang_up(connection);
}

bool connection_send(Connection *connection, Slice message) { return socket_send(connection->socket, message, false); }

Message *connection_receive(Connection *connection, int milliseconds) {
  for (bool waited = false;; waited = true) {
    Message *message = inbox_take(&connection->inbox, connection->socket);
    if (message || waited || milliseconds == 0) return message;
    socket_wait(connection->socket, (int[]){-1, -1, -1}, milliseconds / 1000.0);
  }
}

int connection_descriptor(const Connection *connection) { return socket_descriptor(connection->socket); }

bool connection_refused(Connection *connection, Error *error) {
  read_monitor(connection);
  if (!connection->refusal) return false;
  error_set(error, STATUS_UNAVAILABLE, (Position){0}, "the coordinator at %s refused the connection: %s",
            connection->address.endpoint, connection->refusal);
  return true;
}
