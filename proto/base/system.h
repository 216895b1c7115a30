// The clock, randomness for names, threads, whole files, and the log.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

#include <pthread.h>

// Seconds on a clock that never jumps.
double clock_now(void);
// The same as it was at most a few milliseconds ago. For timeouts and turns: clock_now can cost a system call.
double clock_lately(void);
// Seconds on a clock of its own that is as cheap, and moves only every few milliseconds.
double clock_coarse(void);
// Seconds since 1970, for times that must hold in another process.
double clock_unix(void);
// For tokens and ids, never for results. Not 0, and below 2^63.
uint64_t random_id(void);

// The least of the machine's memory and the limits on this process and its control group.
uint64_t memory_allowed(void);

// Starts a thread that takes no signals from outside. `stack_bytes` may be 0 for the default.
bool thread_start(pthread_t *thread, size_t stack_bytes, void *(*body)(void *), void *argument, Error *error);

// Appends the file to `out`. Fails with STATUS_INVALID, also if it is larger than `limit` bytes.
bool file_read(const char *path, size_t limit, Buffer *out, Error *error);
// Replaces the file in one step, so that a failure leaves no half-written one. Fails with STATUS_INVALID.
bool file_write(const char *path, Slice bytes, Error *error);
// The same for a file too large to hold. `next` overwrites *piece, and an empty one is the end.
typedef struct {
  bool (*next)(void *context, Slice *piece, Error *error);
  void *context;
} FilePieces;
bool file_write_pieces(const char *path, FilePieces pieces, Error *error);

// Writes one line to standard error, with the time before it and control characters escaped.
__attribute__((format(printf, 1, 2))) void log_event(const char *format, ...);

// A size such as "1.5 MiB".
typedef struct {
  char text[24];
} SizeText;
SizeText size_text(uint64_t bytes);
