#include "client/look/picture/events.h"

#include "client/look/picture/draw.h"
#include "client/look/text/graph_text.h"
#include "client/look/text/loop_text.h"
#include "client/look/text/words.h"
#include "client/run/fields.h"

#include <inttypes.h>
#include <stdlib.h>

static void add_call(Call call, Pictures *pictures) {
  Canvas canvas = {0};
  Buffer title = {0};
  definition_title(&title, call.definition);
  draw_call(&canvas, call);
  canvas_finish(&canvas, true, call.definition->name, buffer_string(&title), pictures);
  buffer_free(&title);
}

static void add_test(const Test *test, Pictures *pictures) {
  Canvas canvas = {0};
  Buffer title = {0};
  test_title(&title, test);
  draw_test(&canvas, test);
  canvas_finish(&canvas, true, test->name ? test->name : "test", buffer_string(&title), pictures);
  buffer_free(&title);
}

static uint64_t key_id(const json_t *event, const char *key) { return strtoull(field_text(event, key), NULL, 16); }

static bool add_definition(Archive *archive, const json_t *event, Pictures *pictures, Error *error) {
  if (json_object_get(event, "call")) {
    Call call;
    if (!archive_call(archive, key_id(event, "call"), &call, error)) return false;
    add_call(call, pictures);
    return true;
  }
  TestList tests = {0};
  SchemaId id = key_id(event, "schema");
  if (id && !archive_schema(archive, id, &tests, error)) return false;
  for (uint32_t i = 0; i < tests.count; i++) {
    // A schema's id ignores names, so the store may know this test by another.
    Test test = tests.tests[i];
    if (tests.count == 1 && *field_text(event, "name")) test.name = field_text(event, "name");
    add_test(&test, pictures);
  }
  return true;
}

static bool add_matches(Archive *archive, const json_t *event, PictureOptions options, Pictures *pictures,
                        Error *error) {
  Call query;
  if (!archive_call(archive, key_id(event, "call"), &query, error)) return false;
  Canvas canvas = {.options = options};
  Buffer title = {0};
  buffer_print(&title, "matches of ");
  call_text(&title, query);
  bool drawn = draw_matches(&canvas, archive, query, json_object_get(event, "matches"), error);
  canvas_finish(&canvas, drawn, "matches", buffer_string(&title), pictures);
  buffer_free(&title);
  return drawn;
}

static bool add_steps(Archive *archive, const json_t *lists, PictureOptions options, Pictures *pictures, Error *error) {
  StepGraph steps[MOST_PANELS];
  uint64_t total = 0;
  for (size_t list = 0; list < json_array_size(lists); list++) {
    const json_t *ids = json_array_get(lists, list);
    for (size_t i = 0; i < json_array_size(ids); i++, total++)
      if (total < MOST_PANELS)
        steps[total] = (StepGraph){(GraphId)json_integer_value(json_array_get(ids, i)), list + 1};
  }
  Canvas canvas = {.options = options};
  return canvas_finish(&canvas, draw_steps(&canvas, archive, steps, total, error), "steps", "rule occurrences",
                       pictures);
}

static bool add_history(Archive *archive, const Grape *grape, Pictures *pictures, Error *error) {
  Canvas canvas = {0};
  return canvas_finish(&canvas, draw_history(&canvas, archive, grape, 0, grape->length, error), "history", "history",
                       pictures);
}

static bool draw_whole_trace(Canvas *canvas, Archive *archive, GraphId id, Error *error) {
  GraphIds lineage = {0};
  bool drawn =
      lineage_of(archive, id, &lineage, error) && draw_trace(canvas, archive, &lineage, 0, lineage.count - 1, error);
  free(lineage.items);
  return drawn;
}

// The path that `holds` found.
static bool add_path(Archive *archive, const json_t *event, GraphId last, Pictures *pictures, Error *error) {
  Canvas canvas = {0};
  GraphIds lineage = {0};
  bool drawn =
      lineage_of(archive, last, &lineage, error) && draw_trace(&canvas, archive, &lineage, 0, lineage.count - 1, error);
  Loop loop = loop_of(event, &lineage);
  if (drawn && loop.after) {
    loop_text(&canvas.notes.line, loop);
    card_remark(&canvas.notes);
  }
  free(lineage.items);
  const char *kind = json_object_get(json_object_get(event, "json"), "witness") ? "witness" : "counterexample";
  return canvas_finish(&canvas, drawn, kind, kind, pictures);
}

// A picture of each of the first members, or of its trace.
static bool add_members(Archive *archive, const Element *element, uint64_t count, bool traces, PictureOptions options,
                        Pictures *pictures, Error *error) {
  Members members = members_from(element, 0);
  Buffer title = {0};
  bool drawn = true;
  for (uint64_t i = 0; drawn && i < count && i < element->size; i++) {
    GraphId id = members_next(&members);
    const Graph *graph = archive_graph(archive, id, error);
    Canvas canvas = {.options = options};
    if (i + 1 == count && count < element->size) canvas_note(&canvas, "the graphs after this one are not drawn");
    title.size = 0;
    if (graph) {
      buffer_print(&title, traces ? "trace of " : "");
      member_title(&title, element, i, id, graph);
      if (!traces) draw_graph(&canvas, graph, archive_kinds(archive));
    }
    drawn = graph && (!traces || draw_whole_trace(&canvas, archive, id, error));
    canvas_finish(&canvas, drawn, traces ? "trace" : "graph", buffer_string(&title), pictures);
  }
  buffer_free(&title);
  return drawn;
}

static bool add_event(Archive *archive, uint64_t run, const json_t *event, uint64_t count, PictureOptions options,
                      Pictures *pictures, Error *error) {
  if (field_is(event, "event", "declared") || field_is(event, "of", "definition"))
    return add_definition(archive, event, pictures, error);
  if (field_is(event, "of", "matches")) return add_matches(archive, event, options, pictures, error);
  if (field_is(event, "of", "steps"))
    return add_steps(archive, json_object_get(event, "graphs"), options, pictures, error);
  if (!json_object_get(event, "grape")) return true;

  Grape *grape = archive_result(archive, run, field_number(event, "grape"), error);
  if (!grape) return false;
  bool drawn = true;
  if (field_is(event, "of", "history")) {
    drawn = add_history(archive, grape, pictures, error);
  } else if (grape->space && grape->last->size && !field_is(event, "of", "traces")) {
    Canvas canvas = {0};
    drawn = canvas_finish(&canvas, draw_space(&canvas, archive, grape, error), "space", "state space", pictures);
  } else if (event_has_path(event) && grape->last->size) {
    drawn = add_path(archive, event, element_graph(grape->last, 0), pictures, error);
  } else if (grape->last->size == 0 && field_is(event, "event", "picture")) {
    canvas_finish(&(Canvas){0}, true, "graph", "no graphs", pictures);
  } else {
    drawn = add_members(archive, grape->last, count, field_is(event, "of", "traces"), options, pictures, error);
  }
  grape_release(grape);
  return drawn;
}

bool event_pictures(Archive *archive, uint64_t run, const json_t *event, uint64_t count, Pictures *pictures,
                    Error *error) {
  Arena arena = {0};
  bool drawn = add_event(archive, run, event, count, picture_options_of_event(event, &arena), pictures, error);
  arena_free(&arena);
  return drawn;
}
