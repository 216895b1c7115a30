#include "client/files/graph_file.h"

#include "client/files/csv/list_files.h"
#include "client/files/dot.h"
#include "client/files/foreign.h"
#include "client/files/gexf.h"
#include "client/files/gml.h"
#include "client/files/graph6/graph6.h"
#include "client/files/graphml/graphml.h"
#include "client/files/json/node_link.h"
#include "client/groove/plant.h"
#include "client/system/streams.h"
#include "proto/base/system.h"
#include "proto/graph/file_name.h"

#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#define READ_EXTENSIONS                                                                                                \
  ".graphml, .json, .csv or .tsv; or in .gexf, .gml, .gxl, .gst, .cyjs, .jsonl, .txt, .edges, .edgelist, .g6, .s6 or " \
  ".d6"
#define WRITTEN_EXTENSIONS ".graphml, .json, .csv, .tsv or .dot for one graph, or in .jsonl, .g6, .s6 or .d6 for all"

enum { PIECE_BYTES = 1 << 20 };

typedef struct {
  const char *extension;
  bool (*read)(Builder *builder, Slice bytes);
  bool (*write)(const Outgoing *outgoing, Buffer *out, Error *error);
} Format;

static const Format FORMATS[] = {
    {".graphml", graphml_read, graphml_write},
    {".xml", graphml_read, graphml_write},
    {".gexf", gexf_read, NULL},
    {".gml", gml_read, NULL},
    {".gxl", gxl_read, NULL},
    {".gst", groove_graph_read, NULL},
    {".json", node_link_read, node_link_write},
    {".cyjs", node_link_read, NULL},
    {".csv", list_files_read, list_files_write},
    {".tsv", list_files_read, list_files_write},
    {".txt", list_files_read, NULL},
    {".edges", list_files_read, NULL},
    {".edgelist", list_files_read, NULL},
    {".ncol", list_files_read, NULL},
    {".dot", NULL, dot_file_write},
    {".gv", NULL, dot_file_write},
    // These have a graph on each line, as file_has_lines knows.
    {".jsonl", node_link_read_lines, node_link_write_line},
    {".ndjson", node_link_read_lines, node_link_write_line},
    {".g6", graph6_read, graph6_write},
    {".s6", graph6_read, sparse6_write},
    {".d6", graph6_read, digraph6_write},
};

static Format format_of(const char *path) {
  const char *extension = strrchr(path, '.');
  for (size_t i = 0; extension && i < COUNT_OF(FORMATS); i++)
    if (strcasecmp(extension, FORMATS[i].extension) == 0) return FORMATS[i];
  return (Format){0};
}

bool graph_file_parse(const char *path, Slice bytes, ReadOptions options, Kinds *kinds, GraphSink sink, Buffer *notes,
                      Error *error) {
  Format format = format_of(path);
  if (!format.read) return foreign_refuse(path, READ_EXTENSIONS, error);
  if (options.node_lists && format.read != list_files_read)
    return FAIL(error, STATUS_INVALID, ":nodes is for an edge list, but %s has its own nodes", path);
  Graph graph = {0};
  Builder builder = builder_start(path, kinds, &graph, error);
  builder.options = options;
  builder.sink = sink;
  if (options.most_items) builder.most_items = options.most_items;
  bool read = format.read(&builder, bytes) && (file_has_lines(path) || builder_emit(&builder));
  read = builder_finish(&builder, read, notes);
  graph_free(&graph);
  return read;
}

bool graph_file_read(const char *path, ReadOptions options, Kinds *kinds, GraphSink sink, Buffer *notes, Error *error) {
  Buffer bytes = {0};
  bool read = (!format_of(path).read || file_read(path, MOST_FILE_BYTES, &bytes, error)) &&
              graph_file_parse(path, buffer_slice(&bytes), options, kinds, sink, notes, error);
  buffer_free(&bytes);
  return read;
}

bool graph_file_writable(const char *path, Error *error) {
  return format_of(path).write ||
         FAIL(error, STATUS_INVALID, "cannot write a graph to %s: the name must end in " WRITTEN_EXTENSIONS, path);
}

typedef struct {
  Format format;
  const char *ids;
  GraphSource source;
  Outgoing outgoing;
  uint64_t done, end; // of the graphs, for the file in hand
  Graph rest;
  VECTOR(Value) id_values;
  Buffer text;
} Writing;

static bool write_graph(Writing *writing, Error *error) {
  Outgoing outgoing = writing->outgoing;
  const Graph *graph = outgoing.graph = writing->source.next(writing->source.context, error);
  if (!graph) return false;
  writing->done++;
  if (writing->ids) {
    vector_reserve(&writing->id_values, graph->node_count);
    outgoing.graph = &writing->rest;
    outgoing.ids = writing->id_values.items;
  }
  if ((!writing->ids || outgoing_take_ids(graph, writing->source.kinds, writing->ids, &writing->rest,
                                          writing->id_values.items, error)) &&
      writing->format.write(&outgoing, &writing->text, error))
    return true;
  if (writing->source.count > 1) error_prefix(error, "in graph %" PRIu64 ", ", writing->done);
  error_prefix(error, "cannot write %s: ", outgoing.file);
  return false;
}

static bool next_piece(void *context, Slice *piece, Error *error) {
  Writing *writing = context;
  writing->text.size = 0;
  while (writing->done < writing->end && writing->text.size < PIECE_BYTES)
    if (!write_graph(writing, error)) return false;
  *piece = buffer_slice(&writing->text);
  return true;
}

// The numbers have one width, so that the files sort in the graphs' order.
static bool write_each(Writing *writing, const char *mark, Error *error) {
  const char *pattern = writing->outgoing.pattern;
  int width = snprintf(NULL, 0, "%" PRIu64, writing->source.count);
  Buffer path = {0};
  bool written = true;
  for (writing->end = 1; written && writing->end <= writing->source.count; writing->end++) {
    path.size = 0;
    buffer_printf(&path, "%.*s%0*" PRIu64 "%s", (int)(mark - pattern), pattern, width, writing->end,
                  mark + strlen(FILE_NUMBER_MARK));
    writing->outgoing.file = buffer_string(&path);
    written = file_write_pieces(writing->outgoing.file, (FilePieces){next_piece, writing}, error);
  }
  buffer_free(&path);
  return written;
}

static bool print_graph(Writing *writing, Error *error) {
  if (!write_graph(writing, error)) return false;
  stream_drain(stdout, &writing->text);
  return output_flush(error);
}

bool graph_file_write(const char *path, const char *ids, GraphSource source, Buffer *notes, Error *error) {
  const char *typed = path ? path : ".json";
  Format format = format_of(typed);
  if (!format.write) return graph_file_writable(typed, error);
  const char *name = path ? path : "the graph", *mark = file_number_mark(name);
  Writing writing = {
      format, ids, source, {.kinds = source.kinds, .file = name, .pattern = name, .notes = notes}, .end = source.count};
  bool written = !path  ? print_graph(&writing, error)
                 : mark ? write_each(&writing, mark, error)
                        : file_write_pieces(path, (FilePieces){next_piece, &writing}, error);
  graph_free(&writing.rest);
  free(writing.id_values.items);
  buffer_free(&writing.text);
  return written;
}
