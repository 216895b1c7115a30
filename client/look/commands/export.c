// `pergola export`: one graph, as a file for other tools.
#include "client/files/graph_file.h"
#include "client/look/commands/subject.h"
#include "client/look/text/graph_text.h"
#include "proto/base/text.h"

#include <stdio.h>

static bool export_graph(Subject *subject, Error *error) {
  uint64_t position;
  GraphId id;
  if (!subject_member(subject, &position, &id, error)) return false;
  const Graph *graph = archive_graph(subject->archive, id, error);
  if (!graph || !graph_file_write(subject->options->output, graph, archive_kinds(subject->archive), error))
    return false;

  Buffer text = {0};
  if (subject->warning.size) buffer_printf(&text, "%s\n", buffer_string(&subject->warning));
  buffer_print(&text, "wrote ");
  text_printable(&text, subject->options->output, false);
  buffer_print(&text, " from ");
  member_title(&text, subject->element, position, id, graph);
  if (subject->element->size > 1 && !subject->options->member) buffer_print(&text, "; --member picks another");
  fprintf(stderr, "%s\n", buffer_string(&text));
  buffer_free(&text);
  return true;
}

bool look_export(Link *link, const LookOptions *options, Error *error) {
  if (!options->output) return FAIL(error, STATUS_INVALID, "export needs -o FILE, ending in .graphml, .json or .dot");
  return graph_file_writable(options->output, error) && subject_visit(link, options, export_graph, error);
}
