#include "coordinator/loop/router.h"

#include "coordinator/loop/gate.h"
#include "proto/base/text.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>
#include <zmq.h>

struct Router {
  void *socket;
  Gate *gate; // NULL without keys
  char endpoint[512];
  Traffic traffic;
};

// Binding an ipc endpoint deletes whatever is at its path, so only a socket that nobody listens on may be there.
static bool path_is_free(const char *path, Error *error) {
  struct stat status;
  if (lstat(path, &status) != 0) return true;
  if (!S_ISSOCK(status.st_mode)) return FAIL(error, STATUS_INVALID, "cannot listen on %s: a file is there", path);
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  strncpy(address.sun_path, path, sizeof address.sun_path - 1);
  int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  bool in_use = probe >= 0 && connect(probe, (struct sockaddr *)&address, sizeof address) == 0;
  if (probe >= 0) close(probe);
  return !in_use || FAIL(error, STATUS_UNAVAILABLE, "cannot listen on %s: another process listens there", path);
}

static bool bind_endpoint(Router *router, const char *endpoint, Error *error) {
  static const char ipc[] = "ipc://", localhost[] = "tcp://localhost:";
  if (text_starts_with(endpoint, ipc) && !path_is_free(endpoint + strlen(ipc), error)) return false;
  if (text_starts_with(endpoint, localhost))
    snprintf(router->endpoint, sizeof router->endpoint, "tcp://127.0.0.1:%s", endpoint + strlen(localhost));
  else
    snprintf(router->endpoint, sizeof router->endpoint, "%s", endpoint);
  if (zmq_bind(router->socket, router->endpoint) != 0) {
    int code = zmq_errno();
    if (code == ENODEV || code == EINVAL)
      return FAIL(error, STATUS_INVALID, "cannot listen on %s: give an address or interface of this machine, or *",
                  endpoint);
    return FAIL(error, STATUS_UNAVAILABLE, "cannot listen on %s: %s", endpoint, zmq_strerror(code));
  }
  zmq_getsockopt(router->socket, ZMQ_LAST_ENDPOINT, router->endpoint, &(size_t){sizeof router->endpoint});
  return true;
}

Router *router_new(const Address *address, bool logs, Error *error) {
  Router *router = memory_new(1, sizeof *router);
  bool ok = address_check(address, error) && (router->socket = socket_new(address, ZMQ_ROUTER, error));
  if (ok) {
    socket_set_number(router->socket, ZMQ_ROUTER_MANDATORY, 1);
    socket_set_number(router->socket, ZMQ_ROUTER_HANDOVER, 1);
    socket_set_number(router->socket, ZMQ_BACKLOG, 1024);
  }
  if (ok && address->keys) ok = (router->gate = gate_new(address, router->socket, logs, error)) != NULL;
  if (ok && bind_endpoint(router, address->endpoint, error)) return router;
  router_destroy(router);
  return NULL;
}

void router_destroy(Router *router) {
  if (!router) return;
  if (router->socket) zmq_close(router->socket);
  gate_destroy(router->gate);
  free(router);
}

const char *router_endpoint(const Router *router) { return router->endpoint; }
bool router_is_private(const Router *router) { return text_starts_with(router->endpoint, "inproc:"); }
Traffic router_traffic(const Router *router) { return router->traffic; }

bool router_receive(Router *router, const int wakers[2], double seconds, Envelope *envelope, Message **message) {
  if (router->gate) gate_answer(router->gate);
  if (!socket_receive(router->socket, envelope, message)) {
    if (seconds <= 0) return false;
    int gate = router->gate ? socket_descriptor(gate_socket(router->gate)) : -1;
    socket_wait(router->socket, (int[]){wakers[0], wakers[1], gate}, seconds);
    if (!socket_receive(router->socket, envelope, message)) return false;
  }
  router->traffic.bytes_in += envelope->size;
  return true;
}

bool router_send(Router *router, const Route *route, Slice message) {
  if (!socket_send(router->socket, route_slice(route), true) || !socket_send(router->socket, message, false))
    return false;
  router->traffic.bytes_out += message.size;
  return true;
}
