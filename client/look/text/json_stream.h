// JSON that is written out while it is made, so that neither millions of graphs nor one huge graph need a tree.
#pragma once

#include "client/look/fetch/archive.h"

#include <stdio.h>

// Set `file`, and leave the rest zero. All graphs of one stream must use one table of kinds.
typedef struct {
  FILE *file;
  Buffer text; // not yet written; append to it freely

  // For each kind, the end of an item's object from "label" on, once it has been needed.
  VECTOR(Slice) tails;
  Arena arena;
} JsonStream;

// Appends a value and releases it.
void json_stream_value(JsonStream *stream, json_t *value);
// Appends an object without its closing brace, so that more keys can follow, and releases it.
void json_stream_open(JsonStream *stream, json_t *object);
// Appends up to `count` members from `position` as an array in the form of `--graphs`. With `identified` each also has
// "member" (from 1) and "graph" (its id).
bool json_stream_members(JsonStream *stream, Archive *archive, const Element *element, uint64_t position,
                         uint64_t count, bool identified, Error *error);
// Writes the text out if there is much of it. False once writing has failed.
bool json_stream_drain(JsonStream *stream, Error *error);
// Writes the rest if `complete`, frees the stream, and returns whether it was complete and all written.
bool json_stream_finish(JsonStream *stream, bool complete, Error *error);
