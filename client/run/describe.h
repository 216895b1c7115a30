// Results and progress in words, for the terminal and the notebook alike. What these append is safe on a terminal.
#pragma once

#include "proto/base/bytes.h"

#include <jansson.h>

// Such as `0.004 s`, `12.3 s` or `2 h 05 min`.
void describe_duration(Buffer *out, double seconds);
// Such as `850/s` or `1.2M/s`.
void describe_rate(Buffer *out, double rate);
// Of a "profile": the time that one of its entries has, as a percentage; and the total for that.
void describe_share(Buffer *out, const json_t *entry, double total);
double profile_seconds(const json_t *profile);
// A run's "progress" on one line.
void describe_progress(Buffer *out, const json_t *progress);

typedef enum { RESULT_NOTHING, RESULT_VALUE, RESULT_ROWS, RESULT_GRAPE } ResultKind;

ResultKind result_kind(const json_t *event);
// Whether it is a grape with graphs that the form has not just drawn itself, as `view` does.
bool result_wants_graphs(const json_t *event);
// A "result" event without its graphs or rows: a value, a count of rows, or two lines about a grape. No final line end.
void describe_result(Buffer *out, const json_t *event);
