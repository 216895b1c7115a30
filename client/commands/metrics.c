#include "client/commands/metrics.h"

#include "client/run/fields.h"
#include "client/system/streams.h"
#include "proto/base/text.h"

#include <inttypes.h>

// One whose name ends in _total is a counter.
typedef struct {
  const char *part; // of the status
  const char *key;
  const char *name, *help;
} Metric;

static const Metric METRICS[] = {
    {"store", "bytes", "store_bytes", "Bytes that the store uses."},
    {"store", "free_bytes", "store_free_bytes", "Bytes by which the store can grow on its disk."},
    {"store", "graphs", "store_graphs", "Graphs in the store."},
    {"store", "runs", "runs_submitted_total", "Runs ever submitted to the store."},
    {"runs", "seconds", "run_seconds", "Time that a run has taken."},
    {"runs", "graphs", "run_graphs", "Graphs that a run has stored."},
    {"runs", "derived", "run_derivations", "Rule applications of a run."},
    {"runs", "memory", "run_memory_bytes", "Memory that a run in progress holds."},
    {"coordinator", "seconds", "coordinator_uptime_seconds", "Time since the coordinator started."},
    {"coordinator", "cpu_seconds", "coordinator_cpu_seconds_total", "Processor time of the coordinator."},
    {"coordinator", "bytes_in", "coordinator_received_bytes_total", "Bytes of messages received."},
    {"coordinator", "bytes_out", "coordinator_sent_bytes_total", "Bytes of messages sent."},
    {"workers", "threads", "worker_threads", "Threads of a worker."},
    {"workers", "busy", "worker_busy_threads", "Threads of a worker that have a shard."},
    {"workers", "shards", "worker_shards_total", "Shards that a worker has answered."},
    {"workers", "derived", "worker_derivations_total", "Rule applications of a worker."},
};

static void append_heading(Buffer *out, const char *name, const char *help) {
  buffer_printf(out, "# HELP pergola_%s %s\n# TYPE pergola_%s %s\n", name, help, name,
                strstr(name, "_total") ? "counter" : "gauge");
}

// Control characters are spelt out first, so only the backslash and the quote are left to escape.
static void append_label(Buffer *out, const char *before, const char *value) {
  Buffer printable = {0};
  text_printable(&printable, value, false);
  buffer_printf(out, "%s=\"", before);
  for (size_t i = 0; i < printable.size; i++) {
    if (printable.data[i] == '\\' || printable.data[i] == '"') buffer_byte(out, '\\');
    buffer_byte(out, printable.data[i]);
  }
  buffer_byte(out, '"');
  buffer_free(&printable);
}

// Two workers may have one name, as in containers, and two series may not have the same labels.
static size_t namesakes_before(const json_t *list, size_t place) {
  size_t count = 0;
  for (size_t i = 0; i < place; i++)
    count += field_is(json_array_get(list, i), "name", field_text(json_array_get(list, place), "name"));
  return count;
}

static void append_labels(Buffer *out, const json_t *list, size_t place) {
  const json_t *entry = json_array_get(list, place);
  if (field_number(entry, "id")) {
    buffer_printf(out, "{run=\"%" PRIu64 "\"", field_number(entry, "id"));
    append_label(out, ",program", field_text(entry, "name"));
    append_label(out, ",owner", field_text(entry, "owner"));
  } else {
    append_label(out, "{worker", field_text(entry, "name"));
    size_t namesakes = namesakes_before(list, place);
    if (namesakes) buffer_printf(out, ",namesake=\"%zu\"", namesakes);
  }
  buffer_byte(out, '}');
}

static void append_metric(Buffer *out, const Metric *metric, const json_t *part) {
  append_heading(out, metric->name, metric->help);
  for (size_t i = 0; i < (json_is_array(part) ? json_array_size(part) : 1); i++) {
    const json_t *entry = json_is_array(part) ? json_array_get(part, i) : part;
    const json_t *value = json_object_get(entry, metric->key);
    if (!value) value = json_object_get(json_object_get(entry, "progress"), metric->key);
    if (!json_is_number(value)) continue;
    buffer_printf(out, "pergola_%s", metric->name);
    if (entry != part) append_labels(out, part, i);
    buffer_printf(out, " %.16g\n", json_number_value(value));
  }
}

static void append_unfinished(Buffer *out, const json_t *runs) {
  static const char *const STATES[] = {"running", "stopped", "interrupted"};
  append_heading(out, "runs", "Unfinished runs.");
  for (size_t i = 0; i < COUNT_OF(STATES); i++) {
    size_t count = 0;
    for (size_t j = 0; j < json_array_size(runs); j++) {
      const json_t *run = json_array_get(runs, j);
      count += field_is(run, "state", STATES[i]) && !json_is_true(json_object_get(run, "collected"));
    }
    buffer_printf(out, "pergola_runs{state=\"%s\"} %zu\n", STATES[i], count);
  }
}

void metrics_print(const json_t *status, bool clustered, FILE *stream) {
  Buffer text = {0};
  append_unfinished(&text, json_object_get(status, "runs"));
  if (clustered) {
    append_heading(&text, "workers", "Workers that are connected.");
    buffer_printf(&text, "pergola_workers %zu\n", json_array_size(json_object_get(status, "workers")));
  }
  for (const Metric *metric = METRICS; metric < METRICS + COUNT_OF(METRICS); metric++)
    if (clustered || strcmp(metric->part, "store") == 0 || strcmp(metric->part, "runs") == 0)
      append_metric(&text, metric, json_object_get(status, metric->part));
  stream_drain(stream, &text);
  buffer_free(&text);
}
