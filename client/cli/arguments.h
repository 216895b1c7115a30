// A command line, parsed by the table.
#pragma once

#include "client/look/look.h"
#include "proto/wire/submission.h"

typedef enum {
  OPTION_DEFINE,
  OPTION_START,
  OPTION_JSON,
  OPTION_GRAPHS,
  OPTION_QUIET,
  OPTION_PROGRESS,
  OPTION_PROFILE,
  OPTION_PICTURES,
  OPTION_KEEP_GOING,
  OPTION_DETACH,
  OPTION_MAX_GRAPHS,
  OPTION_TIMEOUT,
  OPTION_SHARD_SIZE,
  OPTION_PLAIN,
  OPTION_OUTPUT,
  OPTION_MEMBER,
  OPTION_ELEMENT,
  OPTION_PAGE,
  OPTION_PAGE_SIZE,
  OPTION_HIDE,
  OPTION_PLACE,
  OPTION_MAX_NODES,
  OPTION_IDS,
  OPTION_LAST,
  OPTION_ALL,
  OPTION_WATCH,
  OPTION_PROMETHEUS,
  OPTION_RUN,
  OPTION_KEEP_UNREAD,
  OPTION_DRY_RUN,
  OPTION_ADD,
  OPTION_OUT,
  OPTION_NAME,
  OPTION_INSTALL,
  OPTION_PREFIX,
  OPTION_STORE,
  OPTION_TEMP,
  OPTION_WORKERS,
  OPTION_COORDINATOR_THREADS,
  OPTION_MEMORY,
  OPTION_MAX_STORE,
  OPTION_LISTEN,
  OPTION_WORKER_TIMEOUT,
  OPTION_CONNECT,
  OPTION_THREADS,
  OPTION_KEYS,
  OPTION_INSECURE,
  OPTION_MAN,
  OPTION_BASH,
  OPTION_HELP,
  OPTION_COUNT
} OptionId;

typedef uint64_t OptionSet;
_Static_assert(OPTION_COUNT <= 64, "a set has a bit for each option");
#define TAKES(name) ((OptionSet)1 << OPTION_##name)
static inline bool option_in(OptionSet set, OptionId id) { return (set >> id) & 1; }

// What was not given is zero. Strings point into argv or the environment.
typedef struct Arguments {
  const struct Command *command;
  const char *operand;
  OptionSet given;                 // on the command line
  const char *texts[OPTION_COUNT]; // the values of those, as typed

  VECTOR(const char *) defines;
  bool json, graphs, quiet, keep_going, detach, plain, install, temp, insecure, man, bash, help;
  bool all, watch, prometheus, profile, dry_run;
  const char *start, *pictures, *add, *out, *name, *prefix, *store, *listen, *connect, *keys;
  uint64_t run; // --run, or the operand if that is a run
  uint64_t workers, threads, coordinator_threads, memory, max_store, last;
  double worker_timeout, progress, keep_unread;
  RunLimits limits;
  LookOptions look;
} Arguments;

// Fails with STATUS_INVALID. The caller frees the arguments in any case; `command` is set if it was recognised.
bool arguments_parse(Arguments *arguments, int count, char *const *words, Error *error);
void arguments_free(Arguments *arguments);
