#include "client/look/present.h"

#include "client/look/fetch/aldebaran.h"
#include "client/look/fetch/to_file.h"
#include "client/look/picture/events.h"
#include "client/look/text/graph_text.h"
#include "client/look/text/json_stream.h"
#include "client/run/fields.h"
#include "proto/graph/file_name.h"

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

bool present_harvest(Presenter *presenter, uint64_t run, const json_t *event, Buffer *notes, Error *error) {
  const char *path = field_text(event, "file"), *ids = json_string_value(json_object_get(event, "ids"));
  Archive *archive = archive_new(presenter->link);
  bool all = json_object_get(event, "grape");
  Grape *grape = all ? archive_result(archive, run, field_number(event, "grape"), error) : NULL;
  Element one = {.size = 1, .spans = {.items = &(Span){.first = field_number(event, "graph"), .count = 1}, .count = 1}};
  const Element *element = grape ? grape->last : &one;
  bool done = grape && grape->space && file_takes_space(path)
                  ? aldebaran_write(archive, grape, path, notes, error)
                  : (grape || !all) &&
                        members_to_file(archive, members_from(element, 0), element->size, path, ids, notes, error);
  grape_release(grape);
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
