#include "client/notebook/jupyter/kernel.h"

#include "client/notebook/jupyter/control.h"
#include "client/notebook/jupyter/outputs.h"
#include "client/notebook/notebook.h"
#include "client/run/fields.h"
#include "proto/base/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <zmq.h>

// "Run all" sends its cells in a burst, which may still be arriving when the first one has failed.
enum { BURST_MILLISECONDS = 50 };

typedef struct {
  const KernelOptions *options;
  Control control;
  Notebook notebook;
  Presenter *presenter;
  uint64_t count; // of cells executed
  // Sent before the client knew that a cell had failed, so the cells among them are not run.
  VECTOR(Request) overtaken;
} Kernel;

static bool flag_is_off(const Request *request, const char *key) {
  return json_is_false(json_object_get(request->content, key));
}

static Slice code_of(const Request *request) {
  const json_t *code = json_object_get(request->content, "code");
  return (Slice){(const uint8_t *)field_text(request->content, "code"), json_string_length(code)};
}

static bool open_link(Kernel *kernel, Outputs *outputs, Error *error) {
  Buffer note = {0};
  kernel->notebook.link = kernel->options->open(kernel->options->context, kernel->control.signals, &note, error);
  signals_set_policy(kernel->control.signals, SIGNALS_PATIENT);
  if (kernel->notebook.link) kernel->presenter = presenter_new(kernel->notebook.link);
  if (kernel->notebook.link && note.size) outputs_note(outputs, buffer_string(&note));
  buffer_free(&note);
  return kernel->notebook.link != NULL;
}

static bool run_cell(Kernel *kernel, const Request *request, Outputs *outputs, Error *error) {
  if (!request->content) return FAIL(error, STATUS_INVALID, "the cell holds text that is not Unicode");
  if (notebook_blank(code_of(request))) return true;
  if (!kernel->notebook.link && !open_link(kernel, outputs, error)) return false;
  outputs->link = kernel->notebook.link;
  outputs->presenter = kernel->presenter;
  char name[32];
  snprintf(name, sizeof name, "In[%" PRIu64 "]", kernel->count);
  return notebook_run(&kernel->notebook, name, code_of(request), outputs_audience(outputs), error);
}

static void overtake_waiting(Kernel *kernel) {
  zmq_pollitem_t shell = {.socket = wire_socket(kernel->control.wire, CHANNEL_SHELL), .events = ZMQ_POLLIN};
  Request request;
  while (zmq_poll(&shell, 1, BURST_MILLISECONDS) > 0 && wire_receive(kernel->control.wire, CHANNEL_SHELL, &request))
    vector_push(&kernel->overtaken, request);
}

static json_t *execute(Kernel *kernel, const Request *request) {
  Wire *wire = kernel->control.wire;
  bool silent = json_is_true(json_object_get(request->content, "silent"));
  if (!silent && !flag_is_off(request, "store_history")) kernel->count++;
  if (!silent)
    wire_publish(wire, request, "execute_input",
                 json_pack("{s:s, s:I}", "code", field_text(request->content, "code"), "execution_count",
                           (json_int_t)kernel->count));
  Outputs outputs = {.wire = wire,
                     .request = request,
                     .count = kernel->count,
                     .silent = silent,
                     .manifest = kernel->notebook.manifest};
  Error error;
  bool ok = run_cell(kernel, request, &outputs, &error);
  json_t *reply = outputs_finish(&outputs, ok ? NULL : &error);
  if (!ok && !silent && !flag_is_off(request, "stop_on_error")) overtake_waiting(kernel);
  return reply;
}

static json_t *skip(Kernel *kernel, const Request *request) {
  (void)request;
  return json_pack("{s:s, s:I}", "status", "aborted", "execution_count", (json_int_t)kernel->count);
}

// In bytes. Jupyter counts in code points, as *cursor does.
static size_t cursor_offset(const Request *request, json_int_t *cursor) {
  Slice code = code_of(request);
  size_t end = 0;
  uint32_t ignored;
  *cursor = 0;
  for (uint64_t wanted = field_number(request->content, "cursor_pos"); wanted && end < code.size; wanted--, ++*cursor) {
    size_t length = utf8_read((Slice){code.data + end, code.size - end}, &ignored);
    end += length ? length : 1;
  }
  return end;
}

static json_t *inspect(Kernel *kernel, const Request *request) {
  json_int_t cursor;
  Buffer text = {0};
  bool found = notebook_describe(kernel->notebook.manifest, code_of(request), cursor_offset(request, &cursor), &text);
  json_t *data = found ? json_pack("{s:s}", "text/plain", buffer_string(&text)) : json_object();
  buffer_free(&text);
  return json_pack("{s:s, s:b, s:o, s:{}}", "status", "ok", "found", found, "data", data, "metadata");
}

static json_t *complete(Kernel *kernel, const Request *request) {
  Slice code = code_of(request);
  json_int_t cursor;
  size_t end = cursor_offset(request, &cursor), start;
  json_t *names = notebook_complete(kernel->notebook.manifest, (Slice){code.data, end}, &start);
  json_int_t word = cursor;
  for (size_t i = start; i < end; i++) word -= (code.data[i] & 0xc0) != 0x80;
  return json_pack("{s:s, s:o, s:I, s:I, s:{}}", "status", "ok", "matches", names, "cursor_start", word, "cursor_end",
                   cursor, "metadata");
}

static json_t *is_complete(Kernel *kernel, const Request *request) {
  (void)kernel;
  if (!survey_unfinished(field_text(request->content, "code"))) return json_pack("{s:s}", "status", "complete");
  return json_pack("{s:s, s:s}", "status", "incomplete", "indent", "  ");
}

// Answers the request, and frees it.
static void answer(Kernel *kernel, Request *request, bool overtaken) {
  json_t *(*handle)(Kernel *, const Request *) = NULL;
  if (strcmp(request->type, "execute_request") == 0) handle = overtaken ? skip : execute;
  if (strcmp(request->type, "complete_request") == 0) handle = complete;
  if (strcmp(request->type, "inspect_request") == 0) handle = inspect;
  if (strcmp(request->type, "is_complete_request") == 0) handle = is_complete;
  if (handle) {
    control_status(&kernel->control, request, "busy");
    wire_reply(kernel->control.wire, request, handle(kernel, request));
    control_status(&kernel->control, request, "idle");
  } else {
    control_answer(&kernel->control, request);
  }
  request_free(request);
}

static void serve_shell(Kernel *kernel) {
  Signals *signals = kernel->control.signals;
  zmq_pollitem_t ready[] = {{.socket = wire_socket(kernel->control.wire, CHANNEL_SHELL), .events = ZMQ_POLLIN},
                            {.fd = signals_descriptor(signals), .events = ZMQ_POLLIN}};
  while (!signals_ending(signals)) {
    zmq_poll(ready, COUNT_OF(ready), -1);
    signals_clear(signals); // an interrupt between cells has nothing to stop
    Request request;
    if (signals_ending(signals) || !wire_receive(kernel->control.wire, CHANNEL_SHELL, &request)) continue;
    answer(kernel, &request, false);
    for (size_t i = 0; i < kernel->overtaken.count; i++) answer(kernel, &kernel->overtaken.items[i], true);
    kernel->overtaken.count = 0;
  }
}

bool kernel_serve(const KernelOptions *options, Signals *signals, Error *error) {
  signals_set_policy(signals, SIGNALS_PATIENT);
  Wire *wire = wire_open(options->connection_file, error);
  if (!wire) return false;
  Kernel kernel = {.options = options,
                   .control = {.wire = wire, .signals = signals},
                   .notebook = {.manifest = manifest_new(), .limits = options->limits, .hold = OUTPUT_GRAPHS}};
  bool ok = control_start(&kernel.control, error);
  if (ok) {
    serve_shell(&kernel);
    control_stop(&kernel.control);
  }
  if (kernel.notebook.link) {
    notebook_close(&kernel.notebook);
    presenter_destroy(kernel.presenter);
    ok = link_close(kernel.notebook.link, ok, error);
  }
  manifest_destroy(kernel.notebook.manifest);
  free(kernel.overtaken.items);
  wire_close(wire);
  return ok;
}
