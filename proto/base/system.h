// The clock, randomness for names, whole files, and the log.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

// Seconds on a clock that never jumps.
double clock_now(void);
// For tokens and ids, never for results. Not 0, and below 2^63.
uint64_t random_id(void);

// Appends the file to `out`. Fails with STATUS_INVALID, also if it is larger than `limit` bytes.
bool file_read(const char *path, size_t limit, Buffer *out, Error *error);
// Replaces the file in one step, so that a failure leaves no half-written one. Fails with STATUS_INVALID.
bool file_write(const char *path, Slice bytes, Error *error);

// Writes one line to standard error, with the time before it and control characters escaped.
__attribute__((format(printf, 1, 2))) void log_event(const char *format, ...);

// A size such as "1.5 MB".
typedef struct {
  char text[24];
} SizeText;
SizeText size_text(uint64_t bytes);
