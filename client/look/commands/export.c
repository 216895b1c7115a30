// `pergola export`: one graph, as a file for other tools.
#include "client/files/graph_file.h"
#include "client/files/json/node_link.h"
#include "client/look/commands/subject.h"
#include "client/look/text/graph_text.h"
#include "client/system/streams.h"

static bool print_node_link(const Graph *graph, const Kinds *kinds, Error *error) {
  Buffer text = {0};
  bool written = node_link_write(graph, kinds, &text, error);
  if (written) stream_drain(stdout, &text);
  buffer_free(&text);
  return written && output_flush(error);
}

static bool export_graph(Subject *subject, Error *error) {
  const LookOptions *options = subject->options;
  uint64_t position;
  GraphId id;
  if (!subject_member(subject, &position, &id, error)) return false;
  const Graph *graph = archive_graph(subject->archive, id, error);
  const Kinds *kinds = archive_kinds(subject->archive);
  if (!graph) return false;
  if (!(options->output ? graph_file_write(options->output, graph, kinds, error)
                        : print_node_link(graph, kinds, error)))
    return false;

  if (subject->warning.size) say("%s", buffer_string(&subject->warning));
  Buffer title = {0};
  member_title(&title, subject->element, position, id, graph);
  say("exported %s%s", buffer_string(&title),
      subject->element->size > 1 && !options->member ? "; --member picks another" : "");
  buffer_free(&title);
  return true;
}

bool look_export(Link *link, const LookOptions *options, Error *error) {
  if ((options->output != NULL) == options->json)
    return FAIL(error, STATUS_INVALID,
                "export needs either -o FILE, ending in .graphml, .json or .dot, or --json for standard output");
  return (options->json || graph_file_writable(options->output, error)) &&
         subject_visit(link, options, export_graph, error);
}
