// All that counts of a grammar, read and ready to be written.
#pragma once

#include "client/groove/groove.h"
#include "client/groove/read/start_graph.h"
#include "client/groove/settings.h"

typedef enum { ACTION_TRANSFORMER, ACTION_CONDITION, ACTION_FORBIDDEN, ACTION_INVARIANT } ActionRole;

// A rule that is enabled.
typedef struct {
  GrooveRule *rule;
  ActionRole role;
  Policy policy;
  int64_t priority;
} Action;

typedef struct {
  const char *folder, *start_name;
  Settings settings;
  Alphabet alphabet; // with its layout chosen
  StartGraph start;
  VECTOR(Action *) actions; // in the order of their files
  GrooveRules demands;      // of the type graphs
} Grammar;

Grammar *grammar_read(Import *import, GrammarFiles files, const char *start);
