// Turns a run's events into what a person sees, fetching graphs as needed. Text is safe on a terminal.
#pragma once

#include "client/link/link.h"

#include <stdio.h>

typedef struct Presenter Presenter;

// The link stays borrowed.
Presenter *presenter_new(Link *link);
void presenter_destroy(Presenter *presenter);

// `grape` is the number that an event of the run names.

// Appends the first `count` graphs of the grape's last element, each cut short if it is large.
bool present_graphs(Presenter *presenter, uint64_t run, uint64_t grape, uint64_t count, Buffer *out, Error *error);
// Writes the whole last element as the JSON array of `--graphs`, one graph at a time.
bool present_graphs_json(Presenter *presenter, uint64_t run, uint64_t grape, FILE *out, Error *error);
// Appends the first `count` of a query result's "matches" as a table, in plain text or HTML.
void present_matches(const json_t *matches, size_t count, bool html, Buffer *out);
// Appends, as HTML, the derivations of the path that an event has.
bool present_path(Link *link, uint64_t run, const json_t *event, Buffer *html, Error *error);
// Writes the graphs of a "harvest" event, and appends to `notes` what the file could not hold.
bool present_harvest(Presenter *presenter, uint64_t run, const json_t *event, Buffer *notes, Error *error);

typedef struct {
  char *name;    // fit for a file name: letters, digits, '-' and '_'
  char *caption; // user's text, not escaped
  Buffer dot;
} Picture;

typedef VECTOR(Picture) Pictures;

// Adds the pictures of a "picture" or "declared" event, or of the first `count` graphs of a "result" event's grape.
bool present_pictures(Presenter *presenter, uint64_t run, const json_t *event, uint64_t count, Pictures *pictures,
                      Error *error);
void pictures_free(Pictures *pictures);

// Appends the picture as "svg", "png" or "pdf", from Graphviz, in bounded time. Without `dot` it says what to install.
bool picture_render(const Picture *picture, const char *format, Buffer *out, Error *error);
