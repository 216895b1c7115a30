// What a command looks at: a result of a run, a tag, or one graph.
#pragma once

#include "client/look/fetch/archive.h"
#include "client/look/fetch/run_record.h"
#include "client/look/picture/options.h"

// A tag, a graph, or else a run and a line, where 0 stands for the latest run and for its last grape.
typedef struct {
  uint64_t run, line;
  const char *tag;
  GraphId graph;
} SubjectName;

typedef struct {
  const LookOptions *options;
  PictureOptions picture_options;
  Archive *archive;
  SubjectName name;    // with the run and the line filled in
  RunRecord run;       // if it is a run's
  const json_t *event; // of that run, which names the grape
  Grape *grape;
  const Element *element; // the one that the options ask for
  uint64_t element_number;
  Buffer title;   // such as `run 3, line 30 of ferryman.gta`
  Buffer warning; // empty unless the run is unfinished or failed
} Subject;

// Finds the subject, checks --element and --member against it, and calls `command`.
typedef bool (*SubjectCommand)(Subject *subject, Error *error);
bool subject_visit(Link *link, const LookOptions *options, SubjectCommand command, Error *error);
// The same, but for a run with no result yet it takes the unfinished form's grape, though no line names that.
bool subject_inspect(Link *link, const LookOptions *options, SubjectCommand command, Error *error);
// As subject_visit, for a command about a run. If the run has no grape to show, `grape` and `element` are NULL.
bool subject_visit_run(Link *link, const LookOptions *options, SubjectCommand command, Error *error);

// The graph that --member names, or the element's first. It fails if there is none.
bool subject_member(const Subject *subject, uint64_t *position, GraphId *id, Error *error);
// A new object with the keys that name the subject and say whether its run has finished.
json_t *subject_json(const Subject *subject);
