// `pergola history`: a grape's elements, and where each of their graphs came from.
#include "client/look/commands/output.h"
#include "client/look/picture/draw.h"
#include "client/look/text/replay_text.h"
#include "client/look/text/words.h"

#include <inttypes.h>
#include <stdlib.h>

// Text lists a few graphs of each element, so that one wide element does not bury the others.
enum { PAGE_ELEMENTS = 25, GRAPHS_AMONG_OTHERS = 8, PAGE_GRAPHS = 100, RULE_WIDTH = 100 };

// Pages go through the elements or, with --element, through that one's members.
typedef struct {
  Page page;
  Element **elements;
  uint64_t first_element, element_count;
  uint64_t first_member, member_count; // in each
} Listing;

static bool listing_choose(const Subject *subject, uint64_t usual_members, Listing *listing, Error *error) {
  const LookOptions *options = subject->options;
  Page page;
  if (!page_choose(options, options->element ? subject->element->size : subject->grape->length,
                   options->element ? PAGE_GRAPHS : PAGE_ELEMENTS, &page, error))
    return false;
  Element **elements = grape_elements(subject->grape);
  *listing = options->element ? (Listing){page, elements, options->element - 1, 1, page.first, page.count}
                              : (Listing){page, elements, page.first, page.count, 0, usual_members};
  return true;
}

typedef struct {
  GraphId graph, parent;
  Call rule; // if there is a parent
} Origin;

static bool origin_of(Archive *archive, GraphId id, Origin *origin, Error *error) {
  CallId call;
  origin->graph = id;
  return archive_origin(archive, id, &origin->parent, &call, error) &&
         (!origin->parent || archive_call(archive, call, &origin->rule, error));
}

static void write_origin(Buffer *text, uint64_t member, Origin origin) {
  buffer_printf(text, "  %4" PRIu64 "  #%" PRIu64, member, origin.graph);
  if (origin.parent) {
    buffer_printf(text, " from #%" PRIu64 " by ", origin.parent);
    size_t start = text->size;
    call_text(text, origin.rule);
    words_cut(text, start, RULE_WIDTH);
  } else {
    buffer_print(text, " is a start graph");
  }
  buffer_byte(text, '\n');
}

static bool write_element(Buffer *text, const Subject *subject, const Listing *listing, uint64_t index, Error *error) {
  const Element *element = listing->elements[index];
  buffer_printf(text, "element %" PRIu64 ": ", index + 1);
  words_count(text, element->size, "graph");
  if (element->duplicates) {
    buffer_print(text, ", ");
    words_count(text, element->duplicates, "duplicate");
    buffer_print(text, " dropped");
  }
  buffer_byte(text, '\n');
  Members members = members_from(element, listing->first_member);
  uint64_t listed = 0;
  for (GraphId id; listed < listing->member_count && (id = members_next(&members));) {
    Origin origin;
    if (!origin_of(subject->archive, id, &origin, error)) return false;
    write_origin(text, listing->first_member + ++listed, origin);
  }
  if (!subject->options->element && listed < element->size) {
    buffer_print(text, "        … and ");
    words_number(text, element->size - listed);
    buffer_printf(text, " more: --element %" PRIu64 " lists them\n", index + 1);
  }
  return true;
}

static bool print_text(Subject *subject, Error *error) {
  Listing listing;
  if (!listing_choose(subject, GRAPHS_AMONG_OTHERS, &listing, error)) return false;
  Buffer text = {0};
  output_text_start(subject, &text);
  buffer_print(&text, ": ");
  words_count(&text, grape_total(subject->grape), "graph");
  buffer_print(&text, " in ");
  words_count(&text, subject->grape->length, "element");
  buffer_byte(&text, '\n');
  bool written = true;
  for (uint64_t i = 0; written && i < listing.element_count; i++)
    written = write_element(&text, subject, &listing, listing.first_element + i, error);
  free(listing.elements);
  return output_text_finish(&text, written, listing.page, error);
}

static json_t *origin_json(Origin origin) {
  if (!origin.parent) return json_pack("{sI sn}", "graph", (json_int_t)origin.graph, "parent");
  return json_pack("{sI sI ss? so}", "graph", (json_int_t)origin.graph, "parent", (json_int_t)origin.parent, "rule",
                   origin.rule.definition->name, "arguments", arguments_json(origin.rule));
}

static bool write_element_json(JsonStream *stream, Archive *archive, const Listing *listing, uint64_t index,
                               Error *error) {
  const Element *element = listing->elements[index];
  json_stream_open(stream, json_pack("{sI sI sI}", "element", (json_int_t)index + 1, "graphs",
                                     (json_int_t)element->size, "duplicates", (json_int_t)element->duplicates));
  buffer_print(&stream->text, ", \"members\": [");
  Members members = members_from(element, listing->first_member);
  GraphId id;
  for (uint64_t i = 0; i < listing->member_count && (id = members_next(&members)); i++) {
    Origin origin;
    if (!origin_of(archive, id, &origin, error) || !json_stream_drain(stream, error)) return false;
    if (i) buffer_print(&stream->text, ", ");
    json_stream_value(stream, origin_json(origin));
  }
  buffer_print(&stream->text, "]}");
  return true;
}

static bool print_json(Subject *subject, Error *error) {
  Listing listing;
  if (!listing_choose(subject, UINT64_MAX, &listing, error)) return false;
  JsonStream stream = output_json_start(subject,
                                        json_pack("{sI sI}", "length", (json_int_t)subject->grape->length, "total",
                                                  (json_int_t)grape_total(subject->grape)),
                                        listing.page);
  buffer_print(&stream.text, ", \"elements\": [");
  bool written = true;
  for (uint64_t i = 0; written && i < listing.element_count; i++) {
    if (i) buffer_print(&stream.text, ", ");
    written = write_element_json(&stream, subject->archive, &listing, listing.first_element + i, error);
  }
  buffer_byte(&stream.text, ']');
  free(listing.elements);
  return output_json_finish(&stream, written, error);
}

static bool write_picture(Subject *subject, Error *error) {
  Page page;
  // With --element, the history as it stood at that element.
  if (!page_choose(subject->options, subject->element_number, PAGE_ELEMENTS, &page, error)) return false;
  Canvas canvas = output_picture_start(subject, page);
  bool drawn = draw_history(&canvas, subject->archive, subject->grape, page.first, page.count, error);
  return output_picture_finish(subject, &canvas, drawn, "history of ", error);
}

bool look_history(Link *link, const LookOptions *options, Error *error) {
  if (options->member)
    return FAIL(error, STATUS_INVALID, "history takes no --member: `pergola trace` follows one graph");
  return output_subject(link, options, (Outputs){print_text, print_json, write_picture}, error);
}
