// The standard streams: results go to standard output, and messages to standard error.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

#include <jansson.h>
#include <stdio.h>

// On a terminal.
#define ERASE_LINE "\r\033[K"

// Fills the place of any closed standard stream, which a store's file would otherwise take and be written over.
void streams_reserve(void);

// Writes the text as it is, and empties the buffer.
void stream_drain(FILE *stream, Buffer *text);
// Writes text from outside with its control characters escaped, and ends its last line.
void stream_lines(FILE *stream, const char *text);
// The terminal's width; 0 if the stream is no terminal that can redraw a line.
unsigned stream_width(FILE *stream);

// One line of JSON on standard output.
void output_json(const json_t *json);
// Fails if anything written to standard output was lost: with STATUS_STOPPED and no message if its reader has gone,
// as after `| head`, and otherwise with STATUS_UNAVAILABLE.
bool output_flush(Error *error);

// A message on standard error, after the program's name, with control characters escaped.
__attribute__((format(printf, 1, 2))) void say(const char *format, ...);
// Says nothing if the message is empty.
void say_error(const Error *error);
// For a failure that the user has been told of already.
#define FAIL_SILENTLY(error, status) FAIL(error, status, "%s", "")
