#include "client/notebook/jupyter/outputs.h"

#include "client/look/picture/render.h"
#include "client/look/text/words.h"
#include "client/run/describe.h"
#include "client/run/fields.h"
#include "proto/base/system.h"
#include "proto/base/text.h"

#include <inttypes.h>
#include <sodium.h>

enum { MOST_ROWS = 50, MOST_PICTURES = 24 };

static void publish(const Outputs *outputs, const char *type, json_t *content) {
  if (outputs->silent)
    json_decref(content);
  else
    wire_publish(outputs->wire, outputs->request, type, content);
}

static void stream(const Outputs *outputs, const char *name, const char *text) {
  Buffer safe = {0};
  text_printable(&safe, text, true);
  if (!safe.size || safe.data[safe.size - 1] != '\n') buffer_byte(&safe, '\n');
  publish(outputs, "stream", json_pack("{s:s, s:s}", "name", name, "text", buffer_string(&safe)));
  buffer_free(&safe);
}

static void publish_progress(Outputs *outputs, const char *type, json_t *data) {
  publish(outputs, type,
          json_pack("{s:o, s:{}, s:{s:s}}", "data", data, "metadata", "transient", "display_id", outputs->progress_id));
}

static void show_progress(void *context, const json_t *progress) {
  Outputs *outputs = context;
  bool first = !outputs->progress_id[0];
  if (first) snprintf(outputs->progress_id, sizeof outputs->progress_id, "%016" PRIx64, random_id());
  Buffer line = {0};
  describe_progress(&line, progress);
  publish_progress(outputs, first ? "display_data" : "update_display_data",
                   json_pack("{s:s}", "text/plain", buffer_string(&line)));
  buffer_free(&line);
}

// An output cannot be taken away, only emptied.
static void settle(Outputs *outputs) {
  if (outputs->progress_id[0]) publish_progress(outputs, "update_display_data", json_pack("{s:s}", "text/plain", ""));
  outputs->progress_id[0] = '\0';
}

void outputs_note(Outputs *outputs, const char *text) {
  settle(outputs);
  stream(outputs, "stderr", text);
}

static void show_news(void *context, const char *news) { outputs_note(context, news); }

// Front ends differ in what they do to SVG: nbconvert refuses an XML declaration, and strips every shape when it makes
// a web page. So the picture also comes as an image in HTML, which they leave alone.
static void add_image(json_t *data, Buffer *svg, const char *caption) {
  const char *root = strstr(buffer_string(svg), "<svg");
  json_object_set_new(data, "image/svg+xml", json_string(root ? root : buffer_string(svg)));

  Buffer html = {0};
  buffer_print(&html, "<img style=\"max-width: 100%\" alt=\"");
  words_markup(&html, caption);
  buffer_print(&html, "\" src=\"data:image/svg+xml;base64,");
  size_t room = sodium_base64_encoded_len(svg->size, sodium_base64_VARIANT_ORIGINAL);
  sodium_bin2base64((char *)buffer_room(&html, room), room, svg->data, svg->size, sodium_base64_VARIANT_ORIGINAL);
  html.size += room - 1;
  buffer_print(&html, "\">");
  json_object_set_new(data, "text/html", json_string(buffer_string(&html)));
  buffer_free(&html);
}

static void show_picture(Outputs *outputs, const Picture *picture) {
  Buffer svg = {0}, text = {0};
  Error trouble;
  text_printable(&text, picture->caption, false);
  json_t *data = json_object();
  if (picture_render(picture, "svg", &svg, &trouble)) {
    add_image(data, &svg, picture->caption);
  } else {
    if (!outputs->explained) outputs_note(outputs, trouble.message);
    outputs->explained = true;
    json_object_set_new(data, "text/vnd.graphviz", json_stringn((const char *)picture->dot.data, picture->dot.size));
  }
  json_object_set_new(data, "text/plain", json_string(buffer_string(&text)));
  publish(outputs, "display_data", json_pack("{s:o, s:{}}", "data", data, "metadata"));
  buffer_free(&svg);
  buffer_free(&text);
}

static bool show_pictures(Outputs *outputs, uint64_t run, const json_t *event, uint64_t count, Error *error) {
  Pictures pictures = {0};
  bool ok = present_pictures(outputs->presenter, run, event, count, &pictures, error);
  for (size_t i = 0; ok && i < pictures.count; i++) {
    ok = signals_check(link_signals(outputs->link), error);
    if (ok) show_picture(outputs, &pictures.items[i]);
  }
  pictures_free(&pictures);
  return ok;
}

// Without these classes, MathJax would typeset what stands between two dollar signs in a value.
#define UNTYPESET "<div class=\"tex2jax_ignore mathjax_ignore\">"

static bool show_path(Outputs *outputs, uint64_t run, const json_t *event, Error *error) {
  Buffer html = {0};
  buffer_print(&html, UNTYPESET);
  bool ok = present_path(outputs->link, run, event, &html, error);
  buffer_print(&html, "</div>");
  if (ok)
    publish(outputs, "display_data",
            json_pack("{s:{s:s}, s:{}}", "data", "text/html", buffer_string(&html), "metadata"));
  buffer_free(&html);
  return ok && (!graphviz_installed() || show_pictures(outputs, run, event, 1, error));
}

static json_t *table_html(const char *summary, const json_t *matches) {
  Buffer html = {0};
  buffer_print(&html, UNTYPESET "<p>");
  words_markup(&html, summary);
  buffer_print(&html, "</p>");
  present_matches(matches, MOST_ROWS, true, &html);
  buffer_print(&html, "</div>");
  json_t *text = json_string(buffer_string(&html));
  buffer_free(&html);
  return text;
}

static bool show_result(Outputs *outputs, uint64_t run, const json_t *event, Error *error) {
  if (result_kind(event) == RESULT_NOTHING || json_is_true(json_object_get(event, "drawn"))) return true;
  const json_t *matches = json_object_get(json_object_get(event, "json"), "matches");
  bool has_graphs = result_wants_graphs(event);
  bool drawn = has_graphs && graphviz_installed(), ok = true;
  json_t *data = json_object();
  Buffer text = {0};
  describe_result(&text, event);
  if (json_array_size(matches)) {
    json_object_set_new(data, "text/html", table_html(buffer_string(&text), matches));
    buffer_byte(&text, '\n');
    present_matches(matches, MOST_ROWS, false, &text);
  }
  if (has_graphs && !drawn) {
    buffer_byte(&text, '\n');
    ok = present_graphs(outputs->presenter, run, field_number(event, "grape"), OUTPUT_GRAPHS, &text, error);
  }
  json_object_set_new(data, "text/plain", json_string(buffer_string(&text)));
  buffer_free(&text);
  publish(outputs, "execute_result",
          json_pack("{s:I, s:o, s:{}}", "execution_count", (json_int_t)outputs->count, "data", data, "metadata"));
  if (event_has_path(event)) return show_path(outputs, run, event, error);
  return drawn ? show_pictures(outputs, run, event, OUTPUT_GRAPHS, error) : ok;
}

static bool on_event(void *context, uint64_t run, const json_t *event, Error *error) {
  Outputs *outputs = context;
  settle(outputs);
  const char *text = field_text(event, "text");
  if (field_is(event, "event", "result")) return show_result(outputs, run, event, error);
  if (field_is(event, "event", "picture") || field_is(event, "event", "declared"))
    return show_pictures(outputs, run, event, MOST_PICTURES, error);
  if (field_is(event, "event", "harvest")) {
    if (!manifest_harvest(outputs->manifest, outputs->link, outputs->presenter, run, event, error)) return false;
    if (*manifest_remarks(outputs->manifest)) stream(outputs, "stderr", manifest_remarks(outputs->manifest));
  }
  if (field_is(event, "event", "error")) text_printable(&outputs->failure, text, true);
  if (event_has_path(event)) return show_path(outputs, run, event, error);
  if (field_is(event, "event", "print")) stream(outputs, "stdout", text);
  if (field_is(event, "event", "note")) stream(outputs, "stderr", text);
  return true;
}

Audience outputs_audience(Outputs *outputs) { return (Audience){on_event, show_progress, show_news, outputs}; }

static json_t *describe_failure(Buffer *text, const Error *error) {
  if (error->status == STATUS_INTERRUPTED)
    buffer_print(text, "interrupted; what the cell had declared until then is kept");
  else
    text_printable(text, error->message, true);
  json_t *lines = json_array();
  for (const char *at = buffer_string(text); *at;) {
    size_t length = strcspn(at, "\n");
    json_array_append_new(lines, json_stringn(at, length));
    at += length + (at[length] == '\n');
  }
  const char *name = error->status == STATUS_INTERRUPTED ? "Interrupted" : "Error";
  const char *first = json_string_value(json_array_get(lines, 0));
  return json_pack("{s:s, s:s, s:o}", "ename", name, "evalue", first ? first : "", "traceback", lines);
}

json_t *outputs_finish(Outputs *outputs, const Error *error) {
  settle(outputs);
  json_t *reply =
      error ? describe_failure(&outputs->failure, error) : json_pack("{s:[], s:{}}", "payload", "user_expressions");
  if (error) publish(outputs, "error", json_copy(reply));
  json_object_set_new(reply, "status", json_string(error ? "error" : "ok"));
  json_object_set_new(reply, "execution_count", json_integer((json_int_t)outputs->count));
  buffer_free(&outputs->failure);
  return reply;
}
