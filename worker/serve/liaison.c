#include "worker/serve/liaison.h"

#include "proto/base/system.h"
#include "proto/wire/line.h"
#include "proto/wire/shard.h"
#include "worker/serve.h"

#include <stdlib.h>
#include <sys/epoll.h>

#define HELLO_SECONDS 1.0
#define REDIAL_SECONDS 15.0

struct Liaison {
  LiaisonOptions options;
  Connection *connection;
  Line line;
  Draft draft;
  bool welcome, refused;
  Error refusal;
  double next_hello, next_redial;
  uint64_t incarnation;
};

static bool send_on_connection(void *connection, Slice message) { return connection_send(connection, message); }

static void watch_socket(Liaison *liaison, int operation) {
  epoll_ctl(liaison->options.epoll, operation, connection_descriptor(liaison->connection),
            &(struct epoll_event){.events = EPOLLIN | EPOLLET});
}

static void reconnect(Liaison *liaison) {
  watch_socket(liaison, EPOLL_CTL_DEL);
  connection_reset(liaison->connection);
  watch_socket(liaison, EPOLL_CTL_ADD);
}

static void begin_session(Liaison *liaison) {
  liaison->options.lost(liaison->options.context);
  double now = clock_lately();
  line_open(&liaison->line, random_id(), 0, now);
  liaison->welcome = false;
  liaison->next_hello = now;
  liaison->next_redial = now + REDIAL_SECONDS;
}

static void lose_session(Liaison *liaison, const char *why) {
  if (liaison->options.logs) log_event("lost the coordinator: %s; reconnecting", why);
  begin_session(liaison);
}

static void redial(Liaison *liaison, const char *why) {
  reconnect(liaison);
  lose_session(liaison, why);
}

static void refuse(Liaison *liaison, const Error *error) {
  if (liaison->refused) return;
  liaison->refusal = *error;
  liaison->refusal.status = STATUS_UNAVAILABLE;
  liaison->refused = true;
}

static void say_hello(Liaison *liaison, double now) {
  const Crew *crew = liaison->options.crew;
  Error error;
  if (connection_refused(liaison->connection, &error)) refuse(liaison, &error);
  if (liaison->refused || now < liaison->next_hello) return;
  if (now > liaison->next_redial) {
    reconnect(liaison);
    begin_session(liaison);
  }
  liaison->next_hello = now + HELLO_SECONDS;
  Draft *draft = &liaison->draft;
  draft_start(draft, "hello");
  draft_number(draft, "session", liaison->line.session);
  draft_number(draft, "process", crew->process);
  draft_string(draft, "name", crew->name);
  draft_number(draft, "threads", crew->threads);
  draft_number(draft, "squad", liaison->options.threads);
  draft_number(draft, "scheme", worker_certificate_scheme());
  draft_number(draft, "order", worker_order_version());
  draft_number(draft, "shards", SHARD_VERSION);
  connection_send(liaison->connection, buffer_slice(&draft->bytes));
}

static void take_welcome(Liaison *liaison, Message *message, double now) {
  // The coordinator is the one to give up first: it may be busy for a while, and nothing is gained by leaving it.
  line_open(&liaison->line, liaison->line.session, 3 * message_real(message, "timeout"), now);
  liaison->welcome = true;
  liaison->incarnation = message_number(message, "incarnation");
  if (liaison->options.logs) log_event("joined the coordinator at %s", liaison->options.crew->address.endpoint);
}

// Returns whether the message is kept.
static bool take(Liaison *liaison, Message *message, double now) {
  Error error;
  if (message_is(message, "error") && message_error(message, &error)) {
    error_prefix(&error, "the coordinator at %s refused this worker: ", liaison->options.crew->address.endpoint);
    refuse(liaison, &error);
  }
  if (message_number(message, "session") != liaison->line.session) return false;
  if (message_is(message, "welcome")) {
    if (!liaison->welcome) take_welcome(liaison, message, now);
  } else if (message_is(message, "reset")) {
    lose_session(liaison, "it has ended the session");
  } else if (liaison->welcome) {
    LineOrder order = line_accept(&liaison->line, message, now);
    if (order == LINE_GAP) lose_session(liaison, "a message went missing");
    return order == LINE_NEXT && liaison->options.take(liaison->options.context, message);
  }
  return false;
}

void liaison_receive(Liaison *liaison) {
  for (Message *message; (message = connection_receive(liaison->connection, 0));)
    if (!take(liaison, message, clock_lately())) message_destroy(message);
}

void liaison_send(Liaison *liaison, Draft *draft) {
  if (!line_send(&liaison->line, draft, clock_lately())) redial(liaison, "it takes no messages");
}

void liaison_keep_time(Liaison *liaison) {
  double now = clock_lately();
  liaison_receive(liaison); // this process may be the one that was frozen
  if (!liaison->welcome)
    say_hello(liaison, now);
  else if (line_silent(&liaison->line, now) || !line_beat(&liaison->line, now))
    redial(liaison, "it has gone silent");
}

uint64_t liaison_incarnation(const Liaison *liaison) { return liaison->incarnation; }

bool liaison_refused(const Liaison *liaison, Error *error) {
  if (liaison->refused) *error = liaison->refusal;
  return liaison->refused;
}

Liaison *liaison_new(const LiaisonOptions *options, Error *error) {
  Connection *connection = connection_new(&options->crew->address, error);
  if (!connection) return NULL;
  Liaison *liaison = memory_new(1, sizeof *liaison);
  *liaison = (Liaison){*options, connection, .line = {.send = send_on_connection, .context = connection}};
  watch_socket(liaison, EPOLL_CTL_ADD);
  begin_session(liaison);
  return liaison;
}

void liaison_destroy(Liaison *liaison) {
  if (!liaison) return;
  if (liaison->welcome) {
    draft_start(&liaison->draft, "goodbye");
    line_send(&liaison->line, &liaison->draft, clock_lately());
  } else {
    connection_reset(liaison->connection); // or the unsent hellos would linger
  }
  connection_destroy(liaison->connection);
  buffer_free(&liaison->draft.bytes);
  free(liaison);
}
