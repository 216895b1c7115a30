// Graph files of any format. An input's first line is an extension, and then perhaps the words "ids" and "undirected".
#include "client/files/graph_file.h"
#include "tests/fuzz/fuzz.h"

#include <stdio.h>

enum { MOST_ITEMS = 20000 }; // a few bytes of sparse6 may ask for millions of nodes

static bool take(void *kinds, const Graph *graph, Error *error) {
  (void)error;
  ensure_graph(graph, kinds);
  return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char words[32] = {0}, path[64];
  const uint8_t *end = size ? memchr(data, '\n', size < sizeof words ? size : sizeof words) : NULL;
  if (!end) return 0;
  memcpy(words, data, (size_t)(end - data));
  snprintf(path, sizeof path, "no-such-folder/edges.%.*s", (int)strspn(words, "abcdefghijklmnopqrstuvwxyz6"), words);
  ReadOptions options = {.ids = strstr(words, "ids") ? "name" : NULL,
                         .undirected = strstr(words, "undirected") != NULL,
                         .most_items = MOST_ITEMS};
  Kinds *kinds = kinds_new();
  Buffer notes = {0};
  Error error;
  Slice bytes = {end + 1, size - (size_t)(end + 1 - data)};
  if (!graph_file_parse(path, bytes, options, kinds, (GraphSink){take, kinds}, &notes, &error))
    ensure_error(&error, STATUS_INVALID);
  ensure_printable(&notes);
  buffer_free(&notes);
  kinds_destroy(kinds);
  return 0;
}
