#include "client/run/describe.h"

#include "client/look/text/words.h"
#include "client/run/fields.h"
#include "proto/base/system.h"
#include "proto/base/text.h"

#include <math.h>

// Of a long grape, the sizes of this many elements are listed at each end.
enum { STEPS_AT_AN_END = 6 };

void describe_duration(Buffer *out, double seconds) {
  if (seconds < 60)
    buffer_printf(out, "%.*f s", seconds < 1 ? 3 : seconds < 10 ? 2 : 1, seconds);
  else if (seconds < 3600)
    buffer_printf(out, "%.0f min %02.0f s", floor(seconds / 60), floor(fmod(seconds, 60)));
  else
    buffer_printf(out, "%.0f h %02.0f min", floor(seconds / 3600), floor(fmod(seconds, 3600) / 60));
}

void describe_rate(Buffer *out, double rate) {
  if (rate >= 999500)
    buffer_printf(out, "%.1fM/s", rate / 1e6);
  else if (rate >= 9999.5)
    buffer_printf(out, "%.0fk/s", rate / 1e3);
  else
    buffer_printf(out, "%.0f/s", rate);
}

void describe_share(Buffer *out, const json_t *entry, double total) {
  buffer_printf(out, "%.0f%%", total > 0 ? 100 * field_real(entry, "seconds") / total : 0);
}

double profile_seconds(const json_t *profile) {
  double total = 0;
  for (size_t i = 0; i < json_array_size(profile); i++) total += field_real(json_array_get(profile, i), "seconds");
  return total;
}

void describe_progress(Buffer *out, const json_t *progress) {
  buffer_print(out, "step ");
  words_number(out, field_number(progress, "step"));
  uint64_t members = field_number(progress, "members"), done = field_number(progress, "done");
  if (members)
    buffer_printf(out, " (%.0f%% left)", done < members ? 100.0 * (double)(members - done) / (double)members : 0);
  buffer_print(out, ": ");
  words_count(out, field_number(progress, "graphs"), "graph");
  buffer_print(out, ", ");
  words_count(out, field_number(progress, "duplicates"), "duplicate");
  buffer_print(out, ", ");
  describe_rate(out, field_real(progress, "rate"));
  if (field_number(progress, "store_bytes"))
    buffer_printf(out, ", store %s", size_text(field_number(progress, "store_bytes")).text);
  // Last, since a narrow terminal cuts the end off.
  if (field_number(progress, "line")) buffer_printf(out, ", line %.0f", field_real(progress, "line"));
  if (*field_text(progress, "name")) buffer_print(out, ": ");
  text_printable(out, field_text(progress, "name"), false);
}

ResultKind result_kind(const json_t *event) {
  const json_t *json = json_object_get(event, "json");
  if (json_object_get(json, "steps")) return RESULT_GRAPE;
  if (json_object_get(json, "rows")) return RESULT_ROWS;
  return json_is_null(json_object_get(json, "value")) ? RESULT_NOTHING : RESULT_VALUE;
}

bool result_wants_graphs(const json_t *event) {
  return result_kind(event) == RESULT_GRAPE && field_number(json_object_get(event, "json"), "graphs") &&
         !json_is_true(json_object_get(event, "drawn"));
}

static void describe_steps(Buffer *out, const json_t *steps) {
  size_t count = json_array_size(steps);
  uint64_t total = 0;
  for (size_t i = 0; i < count; i++) total += (uint64_t)json_integer_value(json_array_get(steps, i));
  words_count(out, total, "graph");
  buffer_print(out, " in ");
  words_count(out, count, "element");
  buffer_byte(out, ':');
  for (size_t i = 0; i < count; i++) {
    if (i == STEPS_AT_AN_END && count > 2 * STEPS_AT_AN_END + 2) {
      buffer_print(out, " ...");
      i = count - STEPS_AT_AN_END;
    }
    buffer_printf(out, " %" JSON_INTEGER_FORMAT, json_integer_value(json_array_get(steps, i)));
  }
}

static void describe_grape(Buffer *out, const json_t *event) {
  const json_t *json = json_object_get(event, "json");
  bool space = json_object_get(json, "states");
  if (space)
    words_space(out, field_number(json, "states"), field_number(json, "transitions"), field_number(json, "deadlocks"));
  else
    words_count(out, field_number(json, "graphs"), "graph");
  buffer_print(out, " (");
  words_number(out, field_number(json, "derived"));
  buffer_print(out, " derived in ");
  describe_duration(out, field_real(event, "seconds"));
  buffer_print(out, space ? ")" : ")\n  ");
  if (!space) describe_steps(out, json_object_get(json, "steps"));
}

static void describe_path(Buffer *out, const json_t *json, const char *kind) {
  const json_t *path = json_object_get(json, kind);
  if (!path) return;
  buffer_printf(out, ", with a %s of ", kind);
  words_count(out, field_number(path, "stem"), "transition");
  if (!json_object_get(path, "loop")) return;
  buffer_print(out, field_number(path, "loop") ? " and a loop of " : " that ends in a deadlock");
  if (field_number(path, "loop")) words_number(out, field_number(path, "loop"));
}

void describe_result(Buffer *out, const json_t *event) {
  const json_t *json = json_object_get(event, "json");
  switch (result_kind(event)) {
  case RESULT_GRAPE: describe_grape(out, event); break;
  case RESULT_ROWS: words_count(out, field_number(json, "rows"), "row"); break;
  default: text_printable(out, field_text(event, "text"), true);
  }
  describe_path(out, json, "counterexample");
  describe_path(out, json, "witness");
  if (*field_text(event, "advice")) buffer_print(out, "\n  ");
  text_printable(out, field_text(event, "advice"), false);
}
