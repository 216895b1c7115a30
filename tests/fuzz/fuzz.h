// What every fuzz target includes. A target is linked with libFuzzer, or with replay.c in the ordinary builds.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"
#include "proto/graph/graph.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

// Unlike assert, this also checks in a release build.
#define ensure(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))
_Noreturn void fuzz_fail(const char *file, int line, const char *condition);

// A failure must have the status, and a message that is text.
void ensure_error(const Error *error, Status status);
// It must be UTF-8 with no control characters but line feeds and tabs.
void ensure_printable(Buffer *text);
// Its edges must have ends and its kinds exist, and it must come back unchanged from a block.
void ensure_graph(const Graph *graph, Kinds *kinds);
