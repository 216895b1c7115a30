#include "client/look/present.h"

#include "client/files/graph_file.h"
#include "client/look/picture/events.h"
#include "client/look/text/graph_text.h"
#include "client/look/text/json_stream.h"
#include "client/run/fields.h"

#include <stdlib.h>

enum { GLIMPSE_ITEMS = 30 };

// An archive lasts for one call: between two, `rollback` may free graphs, and a notebook may live for days.
struct Presenter {
  Link *link;
};

Presenter *presenter_new(Link *link) {
  Presenter *presenter = memory_new(1, sizeof *presenter);
  presenter->link = link;
  return presenter;
}

void presenter_destroy(Presenter *presenter) { free(presenter); }

bool present_graphs(Presenter *presenter, uint64_t run, uint64_t grape, uint64_t count, Buffer *out, Error *error) {
  Archive *archive = archive_new(presenter->link);
  Grape *result = archive_result(archive, run, grape, error);
  bool done = result && members_text(out, archive, result->last, 0, count, GLIMPSE_ITEMS, error);
  grape_release(result);
  archive_destroy(archive);
  return done;
}

bool present_graphs_json(Presenter *presenter, uint64_t run, uint64_t grape, FILE *out, Error *error) {
  Archive *archive = archive_new(presenter->link);
  Grape *result = archive_result(archive, run, grape, error);
  JsonStream stream = {.file = out};
  bool done = result && json_stream_members(&stream, archive, result->last, 0, UINT64_MAX, false, error);
  grape_release(result);
  archive_destroy(archive);
  return json_stream_finish(&stream, done, error);
}

bool present_harvest(Presenter *presenter, const json_t *event, Error *error) {
  const char *path = json_string_value(json_object_get(event, "file"));
  if (!path) return FAIL(error, STATUS_UNAVAILABLE, "the coordinator sent a harvest without a file");
  Archive *archive = archive_new(presenter->link);
  const Graph *graph = archive_graph(archive, field_number(event, "graph"), error);
  bool done = graph && graph_file_write(path, graph, archive_kinds(archive), error);
  archive_destroy(archive);
  return done;
}

bool present_pictures(Presenter *presenter, uint64_t run, const json_t *event, uint64_t count, Pictures *pictures,
                      Error *error) {
  Archive *archive = archive_new(presenter->link);
  bool done = event_pictures(archive, run, event, count, pictures, error);
  archive_destroy(archive);
  return done;
}

void pictures_free(Pictures *pictures) {
  for (size_t i = 0; i < pictures->count; i++) {
    free(pictures->items[i].name);
    free(pictures->items[i].caption);
    buffer_free(&pictures->items[i].dot);
  }
  free(pictures->items);
  *pictures = (Pictures){0};
}
