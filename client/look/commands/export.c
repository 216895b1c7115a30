// `pergola export`: graphs as files for other tools.
#include "client/files/graph_file.h"
#include "client/look/commands/subject.h"
#include "client/look/fetch/to_file.h"
#include "client/look/text/graph_text.h"
#include "client/look/text/words.h"
#include "client/system/streams.h"
#include "proto/base/text.h"
#include "proto/graph/file_name.h"

// Says which graph it is.
static bool choose_one(Subject *subject, uint64_t *position, Buffer *title, Error *error) {
  GraphId id;
  const Graph *graph =
      subject_member(subject, position, &id, error) ? archive_graph(subject->archive, id, error) : NULL;
  if (!graph) return false;
  member_title(title, subject->element, *position, id, graph);
  if (subject->element->size > 1 && !subject->options->member)
    buffer_print(title, "; --member picks another, a .jsonl or .g6 file takes all, and a name with " FILE_NUMBER_MARK
                        " in it gives a file for each");
  return true;
}

static bool export_graphs(Subject *subject, Error *error) {
  const LookOptions *options = subject->options;
  bool all = options->output && file_takes_all(options->output) && !options->member;
  uint64_t position = 0, count = all ? subject->element->size : 1;
  Buffer title = {0}, notes = {0};
  if (all) words_count(&title, count, "graph");
  // With --member, the file of a numbered name would pass for the first graph's.
  if (options->member && options->output && file_number_mark(options->output))
    return FAIL(error, STATUS_INVALID, "--member writes one file, so its name needs no " FILE_NUMBER_MARK);
  bool written = (all || choose_one(subject, &position, &title, error)) &&
                 members_to_file(subject->archive, members_from(subject->element, position), count, options->output,
                                 options->ids, &notes, error);
  if (written && notes.size) stream_lines(stderr, buffer_string(&notes));
  if (written && subject->warning.size) say("%s", buffer_string(&subject->warning));
  if (written) say("exported %s", buffer_string(&title));
  buffer_free(&title);
  buffer_free(&notes);
  return written;
}

bool look_export(Link *link, const LookOptions *options, Error *error) {
  if ((options->output != NULL) == options->json)
    return FAIL(error, STATUS_INVALID,
                "export needs either -o FILE, such as g.graphml, g.csv or all.jsonl, or --json for standard output");
  if (options->ids && !text_valid(slice_of_string(options->ids)))
    return FAIL(error, STATUS_INVALID, "--ids is not UTF-8");
  return (options->json || graph_file_writable(options->output, error)) &&
         subject_visit(link, options, export_graphs, error);
}
