#include "client/notebook/jupyter/control.h"

#include "proto/base/system.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>
#include <zmq.h>

enum { ORPHAN_CHECK_MILLISECONDS = 1000 };

static json_t *kernel_info(void) {
  // Editors know no GTA, and Clojure's highlighting and indentation fit it.
  json_t *language =
      json_pack("{s:s, s:s, s:s, s:s, s:s, s:s}", "name", "clojure", "version", PERGOLA_VERSION, "mimetype",
                "text/x-clojure", "file_extension", ".gta", "pygments_lexer", "clojure", "codemirror_mode", "clojure");
  return json_pack("{s:s, s:s, s:s, s:s, s:o, s:s, s:[]}", "status", "ok", "protocol_version", JUPYTER_PROTOCOL,
                   "implementation", "pergola", "implementation_version", PERGOLA_VERSION, "language_info", language,
                   "banner", "Pergola " PERGOLA_VERSION, "help_links");
}

void control_status(const Control *control, const Request *request, const char *state) {
  wire_publish(control->wire, request, "status", json_pack("{s:s}", "execution_state", state));
}

void control_answer(const Control *control, const Request *request) {
  const char *type = request->type;
  json_t *reply = NULL;
  int raised = 0;
  if (strcmp(type, "kernel_info_request") == 0) reply = kernel_info();
  if (strcmp(type, "comm_info_request") == 0) reply = json_pack("{s:s, s:{}}", "status", "ok", "comms");
  if (strcmp(type, "history_request") == 0) reply = json_pack("{s:s, s:[]}", "status", "ok", "history");
  if (strcmp(type, "interrupt_request") == 0) {
    // Before the reply, so that it cannot hit a cell that is sent after the reply.
    signals_raise(control->signals, SIGINT);
    reply = json_pack("{s:s}", "status", "ok");
  }
  if (strcmp(type, "shutdown_request") == 0) {
    reply =
        json_pack("{s:s, s:b}", "status", "ok", "restart", json_is_true(json_object_get(request->content, "restart")));
    raised = SIGTERM;
  }
  control_status(control, request, "busy");
  if (reply) wire_reply(control->wire, request, reply);
  control_status(control, request, "idle");
  if (raised) signals_raise(control->signals, raised);
}

static void *serve(void *context) {
  const Control *control = context;
  // A kernel that outlived a killed Jupyter would hold the store for ever.
  pid_t launcher = getenv("JPY_PARENT_PID") ? getppid() : 0;
  zmq_pollitem_t ready[] = {{.socket = wire_socket(control->wire, CHANNEL_CONTROL), .events = ZMQ_POLLIN},
                            {.socket = wire_socket(control->wire, CHANNEL_HEARTBEAT), .events = ZMQ_POLLIN}};
  while (zmq_poll(ready, COUNT_OF(ready), ORPHAN_CHECK_MILLISECONDS) >= 0 || errno == EINTR) {
    if (launcher && getppid() != launcher && !signals_ending(control->signals))
      signals_raise(control->signals, SIGTERM);
    if (ready[1].revents) wire_beat(control->wire);
    Request request;
    if (!ready[0].revents || !wire_receive(control->wire, CHANNEL_CONTROL, &request)) continue;
    control_answer(control, &request);
    request_free(&request);
  }
  return NULL;
}

bool control_start(Control *control, Error *error) { return thread_start(&control->thread, 0, serve, control, error); }

void control_stop(Control *control) {
  wire_shut(control->wire);
  pthread_join(control->thread, NULL);
}
