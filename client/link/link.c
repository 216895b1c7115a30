#include "client/link/link.h"

#include "client/link/local.h"
#include "client/system/directory.h"
#include "client/system/streams.h"
#include "proto/base/limits.h"
#include "proto/base/system.h"

#include <math.h>
#include <stdlib.h>
#include <zmq.h>

#define LOCAL_ENDPOINT "inproc://coordinator"

// Seconds of silence from a coordinator elsewhere.
enum {
  RESEND_AFTER = 2,
  TELL_AFTER = 4,
  REDIAL_AFTER = 12,
  PATIENCE_IN_A_HURRY = 3,
  PATIENCE_AT_FIRST = 8,
  PATIENCE_ONCE_ANSWERED = 120,
};
enum {
  SIGNAL_CHECK_MILLISECONDS = 50,
  SLOWEST_BYTES_A_SECOND = 256 << 10, // a large request is given the time to travel at this rate
};

struct Link {
  LinkOptions options;
  Signals *signals;
  LinkListener listener;
  Keys keys;
  Address address;
  char role[40];
  char *temporary;
  Local *local;
  Connection *connection;

  Draft draft;
  uint64_t id; // of the draft
  Message *refusal;
  bool answered, hurry;
};

static bool start_here(Link *link, Error *error) {
  const LinkOptions *options = &link->options;
  if (!options->store) {
    link->temporary = directory_temporary(error);
    if (!link->temporary) return false;
    signals_set_litter(link->signals, link->temporary);
  }
  snprintf(link->role, sizeof link->role, "pergola %s", options->command);
  link->address.endpoint = LOCAL_ENDPOINT;
  CoordinatorOptions coordinator = {.listen = link->address,
                                    .store = {.directory = options->store ? options->store : link->temporary,
                                              .writable = options->use != STORE_READ,
                                              .must_exist = options->use != STORE_CREATE,
                                              .role = link->role,
                                              .max_bytes = options->max_store},
                                    .threads = options->coordinator_threads,
                                    .memory = options->memory};
  link->local = local_start(&coordinator, options->workers, error);
  return link->local != NULL;
}

static bool aim_elsewhere(Link *link, Error *error) {
  link->address.endpoint = link->options.endpoint;
  link->address.insecure = link->options.insecure;
  if (link->options.keys) {
    if (!keys_load(link->options.keys, ROLE_CLIENT, &link->keys, error)) return false;
    link->address.keys = &link->keys;
  }
  return address_check(&link->address, error);
}

Link *link_open(const LinkOptions *options, Signals *signals, Error *error) {
  signals_set_policy(signals, SIGNALS_DEFERRED);
  Link *link = memory_new(1, sizeof *link);
  link->options = *options;
  link->signals = signals;
  link->id = random_id() / 2;
  link->address.context = messaging_new(error);
  if (link->address.context && (options->endpoint ? aim_elsewhere(link, error) : start_here(link, error)))
    link->connection = connection_new(&link->address, error);
  if (link->connection) return link;
  link_close(link, false, error);
  return NULL;
}

bool link_close(Link *link, bool ok, Error *error) {
  signals_clear(link->signals); // winding up is what it asked for
  if (link->connection) connection_destroy(link->connection);
  Error later;
  if (link->local && !local_stop(link->local, ok ? error : &later)) ok = false;
  if (link->address.context) zmq_ctx_term(link->address.context);
  if (link->temporary) {
    directory_remove(link->temporary);
    signals_set_litter(link->signals, NULL);
  }
  message_destroy(link->refusal);
  buffer_free(&link->draft.bytes);
  keys_free(&link->keys);
  free(link->temporary);
  free(link);
  return ok;
}

const LinkOptions *link_options(const Link *link) { return &link->options; }

Signals *link_signals(const Link *link) { return link->signals; }

void link_set_listener(Link *link, LinkListener listener) { link->listener = listener; }

void link_set_hurry(Link *link, bool hurry) { link->hurry = hurry; }

static void tell(const Link *link, bool lost) {
  Buffer news = {0};
  if (lost)
    buffer_printf(&news, "lost contact with the coordinator at %s; waiting up to %d s for it to come back",
                  link->options.endpoint, PATIENCE_ONCE_ANSWERED);
  else
    buffer_print(&news, "the coordinator is back");
  if (link->listener.tell)
    link->listener.tell(link->listener.context, buffer_string(&news));
  else
    say("%s", buffer_string(&news));
  buffer_free(&news);
}

// One request on its way. All but `looked` count seconds of silence.
typedef struct {
  Slice bytes;
  double looked; // the clock's time
  double silence, resend_at, redial_at;
  bool lost; // and the user was told so
} Exchange;

static double travel_time(Slice bytes) { return (double)bytes.size / SLOWEST_BYTES_A_SECOND; }

static void expect_news(Exchange *exchange) {
  exchange->looked = clock_now();
  exchange->silence = 0;
  exchange->resend_at = RESEND_AFTER + travel_time(exchange->bytes);
  exchange->redial_at = REDIAL_AFTER + travel_time(exchange->bytes);
}

// Tries again, or gives up, as the silence of a coordinator elsewhere grows.
static bool bear_silence(Link *link, Exchange *exchange, Error *error) {
  if (connection_refused(link->connection, error)) return false;
  // A long gap is this process's own, as after Ctrl-Z, and says nothing about the coordinator.
  double now = clock_now(), travel = travel_time(exchange->bytes);
  double silence = exchange->silence += fmin(now - exchange->looked, 1);
  exchange->looked = now;

  const char *endpoint = link->options.endpoint;
  double patience = link->answered ? PATIENCE_ONCE_ANSWERED + travel : PATIENCE_AT_FIRST;
  if (silence > (link->hurry ? PATIENCE_IN_A_HURRY : patience)) {
    if (link->answered) return FAIL(error, STATUS_UNAVAILABLE, "the coordinator at %s no longer answers", endpoint);
    return FAIL(error, STATUS_UNAVAILABLE, "cannot reach a coordinator at %s; is `pergola coordinator` running there?",
                endpoint);
  }
  if (link->answered && !link->hurry && !exchange->lost && silence > TELL_AFTER + travel) {
    exchange->lost = true;
    tell(link, true);
  }
  // Ever less often, so that a large reply on a slow line gets through in the end.
  bool redial = silence > exchange->redial_at;
  if (redial) {
    connection_reset(link->connection);
    exchange->redial_at = 2 * silence;
  }
  if (redial || silence > exchange->resend_at) {
    connection_send(link->connection, exchange->bytes);
    exchange->resend_at = silence + travel + fmax(RESEND_AFTER, silence / 8);
  }
  return true;
}

// The reply or the error that answers the draft.
static Message *exchange_messages(Link *link, Error *error) {
  Slice bytes = buffer_slice(&link->draft.bytes);
  Exchange exchange = {.bytes = bytes};
  expect_news(&exchange);
  bool queued = false;
  while (signals_check(link->signals, error)) {
    if (!queued) queued = connection_send(link->connection, bytes);
    Message *message = connection_receive(link->connection, SIGNAL_CHECK_MILLISECONDS);
    if (!message) {
      if (link->local ? local_check(link->local, error) : bear_silence(link, &exchange, error)) continue;
      return NULL;
    }
    // An error has no id if the coordinator could not make the request out.
    uint64_t about = message_number(message, "id");
    if (about == link->id || (!about && message_is(message, "error"))) {
      if (exchange.lost) tell(link, false);
      exchange.lost = false;
      expect_news(&exchange);
      link->answered = true;
      if (!message_is(message, "busy")) return message;
    }
    message_destroy(message);
  }
  return NULL;
}

Draft *link_request(Link *link, const char *type) {
  draft_start(&link->draft, type);
  draft_number(&link->draft, "id", ++link->id);
  return &link->draft;
}

Message *link_ask(Link *link, Error *error) {
  message_destroy(link->refusal);
  link->refusal = NULL;
  if (link->draft.bytes.size > LIMIT_MESSAGE_BYTES) {
    error_set(error, STATUS_INVALID, (Position){0}, "the program and its files take %s, and the limit is %s",
              size_text(link->draft.bytes.size).text, size_text(LIMIT_MESSAGE_BYTES).text);
    return NULL;
  }
  Message *reply = exchange_messages(link, error);
  if (!reply || message_is(reply, "reply")) return reply;
  if (!message_error(reply, error))
    error_set(error, STATUS_UNAVAILABLE, (Position){0}, "the coordinator answered with an unexpected `%s` message",
              message_type(reply));
  link->refusal = reply;
  return NULL;
}

bool link_contact(Link *link, Error *error) {
  if (link->local || link->answered) return true;
  draft_flag(link_request(link, "status"), "brief", true);
  Message *reply = link_ask(link, error);
  bool answered = reply != NULL;
  message_destroy(reply);
  return answered;
}

json_t *link_ask_json(Link *link, const char *const *keys, Error *error) {
  Message *reply = link_ask(link, error);
  if (!reply) return NULL;
  json_t *object = json_object();
  for (; *keys; keys++)
    if (message_has(reply, *keys)) json_object_set_new(object, *keys, message_json(reply, *keys));
  if (!link_sound(reply, error)) {
    json_decref(object);
    object = NULL;
  }
  message_destroy(reply);
  return object;
}

bool link_sound(const Message *reply, Error *error) {
  if (message_sound(reply, error)) return true;
  error->status = STATUS_UNAVAILABLE;
  error_prefix(error, "cannot read the coordinator's reply: ");
  return false;
}

const char *link_report(const Link *link) { return link->refusal ? message_string(link->refusal, "report") : NULL; }
