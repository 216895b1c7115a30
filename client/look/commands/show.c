// `pergola show`: the graphs of one element.
#include "client/look/commands/output.h"
#include "client/look/picture/draw.h"
#include "client/look/text/graph_text.h"
#include "client/look/text/words.h"

#include <inttypes.h>

enum { PAGE_GRAPHS = 10, PAGE_ITEMS = 500, PICTURE_GRAPHS = 9, ITEMS_AMONG_OTHERS = 100 };

// The page of members to show, which is one alone with --member.
static bool choose_members(const Subject *subject, uint64_t usual_size, Page *page, Error *error) {
  uint64_t member = subject->options->member;
  if (!page_choose(subject->options, member ? 1 : subject->element->size, usual_size, page, error)) return false;
  if (member) page->first = member - 1;
  return true;
}

static void start_text(Subject *subject, Buffer *text) {
  if (subject->name.graph) return;
  output_text_start(subject, text);
  buffer_print(text, ": ");
  words_count(text, subject->element->size, "graph");
  buffer_printf(text, " in element %" PRIu64 " of %zu\n", subject->element_number, subject->grape->length);
}

// The pages of one graph go through its nodes and edges.
static bool print_graph(Subject *subject, Error *error) {
  uint64_t position;
  GraphId id;
  Page page;
  if (!subject_member(subject, &position, &id, error)) return false;
  const Graph *graph = archive_graph(subject->archive, id, error);
  if (!graph || !page_choose(subject->options, graph_items(graph), PAGE_ITEMS, &page, error)) return false;
  Buffer text = {0};
  start_text(subject, &text);
  member_title(&text, subject->element, position, id, graph);
  buffer_byte(&text, '\n');
  graph_text(&text, graph, archive_kinds(subject->archive), page.first, page.count, false);
  return output_text_finish(&text, true, page, error);
}

static bool print_text(Subject *subject, Error *error) {
  if (subject->options->member || subject->element->size == 1) return print_graph(subject, error);
  Page page;
  if (!choose_members(subject, PAGE_GRAPHS, &page, error)) return false;
  Buffer text = {0};
  start_text(subject, &text);
  bool listed =
      members_text(&text, subject->archive, subject->element, page.first, page.count, ITEMS_AMONG_OTHERS, error);
  return output_text_finish(&text, listed, page, error);
}

static bool print_json(Subject *subject, Error *error) {
  Page page;
  if (!choose_members(subject, PAGE_GRAPHS, &page, error)) return false;
  JsonStream stream = output_json_start(subject,
                                        json_pack("{sI sI}", "element", (json_int_t)subject->element_number, "graphs",
                                                  (json_int_t)subject->element->size),
                                        page);
  buffer_print(&stream.text, ", \"members\": ");
  bool listed = json_stream_members(&stream, subject->archive, subject->element, page.first, page.count, true, error);
  return output_json_finish(&stream, listed, error);
}

static bool write_picture(Subject *subject, Error *error) {
  Page page;
  if (!choose_members(subject, PICTURE_GRAPHS, &page, error)) return false;
  Canvas canvas = output_picture_start(subject, page);
  if (subject->options->element) canvas_note(&canvas, "element %" PRIu64, subject->element_number);
  bool drawn = draw_members(&canvas, subject->archive, subject->element, page.first, page.count, error);
  return output_picture_finish(subject, &canvas, drawn, "", error);
}

bool look_show(Link *link, const LookOptions *options, Error *error) {
  return output_subject(link, options, (Outputs){print_text, print_json, write_picture}, error);
}
