#include "client/files/graph_file.h"

#include "client/files/csv/csv.h"
#include "client/files/dot.h"
#include "client/files/graphml/graphml.h"
#include "client/files/json/node_link.h"
#include "proto/base/system.h"

#include <ctype.h>
#include <strings.h>
#include <unistd.h>

// Lines are counted in 32 bits.
static const size_t MAX_FILE_BYTES = UINT32_MAX - 1;

typedef struct {
  const char *extension;
  bool (*read)(Builder *builder, Slice bytes);
  bool (*write)(const Graph *graph, const Kinds *kinds, Buffer *out, Error *error);
  bool edge_list;
} Format;

static const Format FORMATS[] = {
    {".graphml", graphml_read, graphml_write, false},
    {".xml", graphml_read, graphml_write, false},
    {".json", node_link_read, node_link_write, false},
    {".csv", .edge_list = true},
    {".tsv", .edge_list = true},
    {".txt", .edge_list = true},
    {".dot", .write = dot_file_write},
    {".gv", .write = dot_file_write},
};

static Format format_of(const char *path) {
  const char *extension = strrchr(path, '.');
  for (size_t i = 0; extension && i < COUNT_OF(FORMATS); i++)
    if (strcasecmp(extension, FORMATS[i].extension) == 0) return FORMATS[i];
  return (Format){0};
}

// The nodes of X.csv are in X.nodes.csv, if that exists. Files from Windows may have that ending in either case.
static bool find_node_list(const char *edges, Buffer *path) {
  const char *extension = strrchr(edges, '.');
  size_t stem = (size_t)(extension - edges);
  buffer_append(path, edges, stem);
  buffer_printf(path, ".nodes%s", extension);
  int (*const cases[])(int) = {tolower, toupper};
  for (size_t i = 0; access(buffer_string(path), F_OK) != 0; i++) {
    if (i == COUNT_OF(cases)) return false;
    for (size_t at = stem; at < path->size; at++) path->data[at] = (uint8_t)cases[i](path->data[at]);
  }
  return true;
}

static bool read_edge_list(const CsvFile *edges, Kinds *kinds, Graph *graph, Buffer *notes, Error *error) {
  Buffer path = {0}, bytes = {0};
  bool listed = find_node_list(edges->name, &path);
  CsvFile nodes = {.name = buffer_string(&path)};
  bool read = !listed || file_read(nodes.name, MAX_FILE_BYTES, &bytes, error);
  nodes.bytes = buffer_slice(&bytes);
  read = read && csv_read(edges, listed ? &nodes : NULL, kinds, graph, notes, error);
  buffer_free(&path);
  buffer_free(&bytes);
  return read;
}

bool graph_file_read(const char *path, Kinds *kinds, Graph *graph, Buffer *notes, Error *error) {
  Format format = format_of(path);
  if (!format.read && !format.edge_list)
    return FAIL(error, STATUS_INVALID,
                "cannot read a graph from %s: the name must end in .graphml, .json, .csv or .tsv", path);
  Buffer bytes = {0};
  bool read = file_read(path, MAX_FILE_BYTES, &bytes, error);
  if (read && format.read) {
    Builder builder = builder_start(path, kinds, graph, error);
    read = builder_finish(&builder, format.read(&builder, buffer_slice(&bytes)), notes);
  } else if (read) {
    read = read_edge_list(&(CsvFile){path, buffer_slice(&bytes)}, kinds, graph, notes, error);
  }
  buffer_free(&bytes);
  return read;
}

bool graph_file_writable(const char *path, Error *error) {
  return format_of(path).write ||
         FAIL(error, STATUS_INVALID, "cannot write a graph to %s: the name must end in .graphml, .json or .dot", path);
}

bool graph_file_write(const char *path, const Graph *graph, const Kinds *kinds, Error *error) {
  Format format = format_of(path);
  if (!format.write) return graph_file_writable(path, error);
  Buffer out = {0};
  bool written = format.write(graph, kinds, &out, error);
  if (!written) error_prefix(error, "cannot write %s: ", path);
  written = written && file_write(path, buffer_slice(&out), error);
  buffer_free(&out);
  return written;
}
