// How failures are reported: a function returns false (or NULL) and fills the caller's Error.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// The values are the command's exit statuses.
typedef enum {
  STATUS_OK = 0,
  STATUS_FAILED = 1,      // the run failed: an expect, an expression, a loop that cannot end
  STATUS_INVALID = 2,     // bad arguments, program or input file
  STATUS_UNAVAILABLE = 3, // the store or the coordinator cannot be used
  STATUS_STOPPED = 4,     // a limit, or a cancellation
  STATUS_INTERRUPTED = 130,
} Status;

// A place in a user's file. Lines and columns count from 1, columns in code points. Line 0 means no place.
typedef struct {
  const char *file;
  uint32_t line, column;
} Position;

// Owns its text, so it can be copied and outlive what it speaks of.
typedef struct {
  Status status;
  bool missing; // a graph is not in the store: damage, unless it may have been freed
  uint32_t line, column;
  char file[512];
  char message[1024]; // valid UTF-8; lower case, no final stop
} Error;

__attribute__((format(printf, 4, 5))) void error_set(Error *error, Status status, Position position, const char *format,
                                                     ...);
// Puts text before the message, to say what was being done.
__attribute__((format(printf, 2, 3))) void error_prefix(Error *error, const char *format, ...);
// Gives the error this position unless it has one.
void error_locate(Error *error, Position position);

// Both are false, for `return FAIL(...)`.
#define FAIL(error, status, ...) (error_set(error, status, (Position){0}, __VA_ARGS__), false)
#define FAIL_AT(error, status, position, ...) (error_set(error, status, position, __VA_ARGS__), false)

// Long work calls `tick` every few milliseconds, holding no transaction. Other work may run inside the call, and false
// (with the error filled) asks the caller to give up. A NULL `tick` never does.
typedef struct {
  bool (*tick)(void *context, Error *error);
  void *context;
} Pace;

static inline bool pace_tick(Pace pace, Error *error) { return !pace.tick || pace.tick(pace.context, error); }
