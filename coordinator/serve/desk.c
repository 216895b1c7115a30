#include "coordinator/serve/request.h"

#include "proto/base/limits.h"
#include "proto/base/system.h"
#include "proto/base/text.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_OPEN_REQUESTS = 2048 };
#define BUSY_SECONDS 1.0
#define COPY_IDLE_SECONDS 120.0

typedef struct {
  const char *type;
  bool (*serve)(Request *request, Error *error);
  bool writes;
} Handler;

static const Handler handlers[] = {
    {"poll", serve_poll, false},     {"blocks", serve_blocks, false},         {"submit", serve_submit, true},
    {"cancel", serve_cancel, true},  {"resume", serve_resume, true},          {"close", serve_close, false},
    {"status", serve_status, false}, {"submission", serve_submission, false}, {"tags", serve_tags, false},
    {"grape", serve_grape, false},   {"definition", serve_definition, false}, {"gc", serve_gc, true},
    {"bundle", serve_bundle, false}, {"verify", serve_verify, false},         {"done", serve_done, false},
    {"backup", serve_backup, false},
};

static void begin(Draft *draft, const char *type, uint64_t id) {
  draft_start(draft, type);
  draft_number(draft, "id", id);
}

static bool handle(Request *request, Error *error) {
  for (size_t i = 0; i < COUNT_OF(handlers); i++) {
    if (!message_is(request->message, handlers[i].type)) continue;
    if (handlers[i].writes && !request->desk->runs->writable)
      return FAIL(error, STATUS_UNAVAILABLE, "the store is open for reading only");
    return handlers[i].serve(request, error) &&
           (request->reply.bytes.size <= LIMIT_MESSAGE_BYTES ||
            FAIL(error, STATUS_UNAVAILABLE, "the reply is larger than the limit for one message"));
  }
  return FAIL(error, STATUS_INVALID, "there is no request \"%.40s\"", message_type(request->message));
}

static void answer(Task *task, void *argument) {
  Request *request = argument;
  Desk *desk = request->desk;
  Error error;
  begin(&request->reply, "reply", request->id);
  bool ok = pace_tick(task_pace(task), &error) && handle(request, &error);
  if (!ok) {
    begin(&request->reply, "error", request->id);
    draft_error(&request->reply, &error);
    if (request->report) draft_string(&request->reply, "report", request->report);
  }
  if (ok || !desk->runs->closing) router_send(desk->router, &request->route, buffer_slice(&request->reply.bytes));

  for (size_t i = 0; i < desk->open.count; i++)
    if (desk->open.items[i] == request) desk->open.items[i] = desk->open.items[--desk->open.count];
  message_destroy(request->message);
  buffer_free(&request->reply.bytes);
  free(request);
}

void desk_refuse(Desk *desk, const Envelope *envelope, Message *message, const Error *error) {
  Draft reply = {0};
  begin(&reply, "error", message ? message_number(message, "id") : 0);
  draft_error(&reply, error);
  router_send(desk->router, &envelope->route, buffer_slice(&reply.bytes));
  buffer_free(&reply.bytes);
  message_destroy(message);
}

// A client that has heard nothing asks again, and the one answer serves both.
static bool is_open_already(const Desk *desk, const Envelope *envelope, const Message *message) {
  for (size_t i = 0; i < desk->open.count; i++) {
    const Request *open = desk->open.items[i];
    if (slice_equal(route_slice(&open->route), route_slice(&envelope->route)) &&
        slice_equal(message_encoded(open->message), message_encoded(message)))
      return true;
  }
  return false;
}

void desk_receive(Desk *desk, const Envelope *envelope, const char *sender, Message *message) {
  if (desk->open.count >= MAX_OPEN_REQUESTS || is_open_already(desk, envelope, message)) {
    message_destroy(message);
    return;
  }
  Request *request = memory_new(1, sizeof *request);
  *request = (Request){.desk = desk,
                       .store = desk->runs->store,
                       .task = task_start(&desk->tasks, answer, request),
                       .message = message,
                       .route = envelope->route,
                       .id = message_number(message, "id"),
                       .reassured = clock_now()};
  text_copy(request->sender, sizeof request->sender, sender);
  vector_push(&desk->open, request);
}

void request_log(const Request *request, const char *format, ...) {
  if (!request->desk->runs->service) return;
  Buffer text = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&text, format, arguments);
  va_end(arguments);
  if (request->sender[0]) buffer_printf(&text, " (asked by %s)", request->sender);
  log_event("%s", buffer_string(&text));
  buffer_free(&text);
}

void request_reads(Request *request, RunId run) {
  Desk *desk = request->desk;
  if (desk->runs->service) readers_note(&desk->readers, desk->router, &request->route, run);
  if (!desk->runs->writable) store_mark_reading(request->store, run);
}

void desk_watch(Desk *desk, double now) {
  Draft busy = {0};
  for (size_t i = 0; i < desk->open.count; i++) {
    Request *request = desk->open.items[i];
    if (now < request->reassured + BUSY_SECONDS) continue;
    request->reassured = now;
    begin(&busy, "busy", request->id);
    router_send(desk->router, &request->route, buffer_slice(&busy.bytes));
  }
  buffer_free(&busy.bytes);
  desk_drop_copies(desk, now - COPY_IDLE_SECONDS);
}

void desk_close(Desk *desk) {
  Error why;
  error_set(&why, STATUS_UNAVAILABLE, (Position){0}, "the coordinator is shutting down");
  desk->runs->closing = true;
  tasks_finish(&desk->tasks, &why);
  desk_drop_copies(desk, INFINITY);
  free(desk->copies.items);
  free(desk->readers.all.items);
  free(desk->open.items);
}
