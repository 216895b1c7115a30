// The commands that look at a result: show, trace, history, report and export.
#pragma once

#include "client/link/link.h"

typedef struct {
  const char *subject; // RUN, RUN:LINE, a tag, or #GRAPH; NULL for the last result
  const char *output;  // -o, or NULL for standard output
  bool json;           // --json
  uint64_t member;     // --member: which graph of the last element, from 1; 0 if not given
  uint64_t element;    // --element: another element than the last, from 1; 0 if not given
  uint64_t page;       // --page, from 1; 0 if not given
  uint64_t page_size;  // --page-size; 0 for the default
  const char *hide;    // --hide: labels and keys that pictures leave out, with commas between them; or NULL
  const char *place;   // --place: the two keys that give a node's place, with a comma between them; or NULL
  uint64_t max_nodes;  // --max-nodes; 0 for the default
  const char *ids;     // --ids: the key whose values `export` writes as ids; or NULL
} LookOptions;

bool look_show(Link *link, const LookOptions *options, Error *error);
bool look_trace(Link *link, const LookOptions *options, Error *error);
bool look_history(Link *link, const LookOptions *options, Error *error);
bool look_report(Link *link, const LookOptions *options, Error *error);
bool look_export(Link *link, const LookOptions *options, Error *error);
