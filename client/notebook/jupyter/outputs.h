// Shows a cell's run as Jupyter outputs: text, tables, pictures, and a progress line that is updated in place.
#pragma once

#include "client/notebook/jupyter/wire.h"
#include "client/run/follow.h"
#include "client/run/manifest.h"

// Of each result.
enum { OUTPUT_GRAPHS = 4 };

// Set the first group, whose pointers stay borrowed, and leave the rest zero.
typedef struct {
  Wire *wire;
  const Request *request;
  uint64_t count; // the cell's execution count
  bool silent;
  Link *link;
  Manifest *manifest;
  Presenter *presenter;

  char progress_id[20]; // of the progress line on show, or empty
  bool explained;       // the cell has said why it has no pictures
  Buffer failure;       // the text of its "error" events
} Outputs;

Audience outputs_audience(Outputs *outputs);
void outputs_note(Outputs *outputs, const char *text);
// Ends the cell, showing `error` unless that is NULL. Gives the content of the execute_reply, as a new reference.
json_t *outputs_finish(Outputs *outputs, const Error *error);
