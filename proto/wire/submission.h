// A program as a client hands it over: all that a run needs, since the coordinator never opens a user's file.
#pragma once

#include "proto/wire/message.h"

// Programs are bytes as they were saved; graphs are blocks made by block_of_graph.
typedef struct {
  const char *name;
  Slice bytes;
} NamedBytes;

// Zero means no limit, or the default. These belong to one attempt at a run: `resume` brings its own.
typedef struct {
  uint64_t max_graphs;
  double timeout; // seconds
  uint64_t shard_size;
  bool awaited; // `gc` is to keep the results until a client says "done"
} RunLimits;

// Everything is borrowed.
typedef struct {
  NamedBytes program;
  // What `load` and `plant` name, each under the name that the checker asks for.
  size_t file_count, graph_count;
  const NamedBytes *files, *graphs;
  // The files that the client cannot read or write, each with the reason as text. Only `keep_going` runs with any.
  size_t unreadable_count, unwritable_count;
  const NamedBytes *unreadable, *unwritable;
  size_t define_count;
  const char *const *defines; // "name=value"

  bool keep_going;
  bool plain;     // evaluate operator by operator, without fusing stages
  uint64_t hold;  // how many graphs of each result the client will fetch; `rollback` keeps them
  bool all_rows;  // send the rows that a query's result omits after it
  bool notebook;  // keep the names afterwards for a next cell, and report declarations
  uint64_t after; // the run of the notebook's previous cell, or 0
} Submission;

// These add to, and read from, a "submit" message; the limits also a "resume".
void submission_write(Draft *draft, const Submission *submission);
bool submission_read(Message *message, Submission *submission, Error *error);
void limits_write(Draft *draft, const RunLimits *limits);
bool limits_read(Message *message, RunLimits *limits, Error *error);
